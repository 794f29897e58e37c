//! The worker process: prepares one cell, then runs it whenever the harness asks.

use std::io::{self, BufReader, BufWriter, Write};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::time::Instant;

use cachewalk_base::error::{Error, Exit, Result};
use cachewalk_engines::options::Options;
use cachewalk_engines::order::locality;
use cachewalk_engines::workload::{Cluster, Output};
use cachewalk_engines::{Caches, Description, Input, Instance, Outcome, Registry, Resources};
use cachewalk_graphs::Stored;
use cachewalk_machine::sampling::Sampler;
use cachewalk_machine::{
    self as machine, Counters, Proven, peak_rss_bytes, pinned_pool, simulator,
};
use cachewalk_tracer::repeatable_pool;
use rayon::ThreadPool;

use super::failures::{Failure, Reply};
use super::protocol::{
    Columns, MappedBack, Measurement, NewAnswer, Preparation, Request, Setup, receive, send,
};
use super::{answer, jobs};
use crate::results::Status;

/// The hidden command that the harness starts its workers with. Standard input is their socket.
pub fn work(registry: &Registry) -> Result<Exit> {
    // Should memory run out, the kernel must take a worker rather than the harness.
    let _ = std::fs::write("/proc/self/oom_score_adj", "1000");
    match serve(registry) {
        Err(cause) if cause.kind() != io::ErrorKind::UnexpectedEof => Err(Error::failed(cause)),
        _ => Ok(Exit::Fine),
    }
}

/// Serves until the harness hangs up or the cell fails.
fn serve(registry: &Registry) -> io::Result<()> {
    let socket = UnixStream::from(io::stdin().as_fd().try_clone_to_owned()?);
    let (mut from, mut to) = (BufReader::new(&socket), BufWriter::new(&socket));
    let (mut worker, preparation) = match Worker::prepare(registry, &receive(&mut from)?) {
        Ok(prepared) => prepared,
        Err(failure) => return send(&mut to, &Reply::<()>::Err(failure)),
    };
    send(&mut to, &Reply::Ok(preparation))?;
    loop {
        let request = receive(&mut from)?;
        let (measurement, outputs) = match worker.sample(&request) {
            Ok(measured) => measured,
            Err(failure) => return send(&mut to, &Reply::<()>::Err(failure)),
        };
        send(&mut to, &Reply::Ok(measurement))?;
        let mapped_back = worker.hand_over(outputs, &request, &mut to)?;
        send(&mut to, &Reply::Ok(mapped_back))?;
    }
}

struct Worker {
    instance: Instance,
    pool: Arc<ThreadPool>,
    cpus: Vec<usize>,
    events: Option<Proven>,
    counters: Counters,
    jobs: usize,
    preparing_peak: Option<u64>,
}

impl Worker {
    fn prepare(registry: &Registry, setup: &Setup) -> Reply<(Self, Preparation)> {
        let unknown = || Failure::unavailable(format!("no engine `{}`", setup.engine));
        let engine = registry.get(&setup.engine).ok_or_else(unknown)?;
        let description = engine.describe();
        let mut options = Options::defaults(&description.options);
        setup.options.iter().try_for_each(|(k, v)| options.set(k, v)).map_err(Error::input)?;

        // Before any thread starts or any array is made, since both keep the policy of their time.
        let cpus = machine::cpus(setup.threads, setup.placement)?;
        let policy = setup.memory_policy.apply(&cpus).map_err(Failure::unavailable)?;

        let stored = Stored::open(&setup.stored)?;
        let jobs = jobs::jobs(&setup.batches, registry, &stored)?;
        let [l1, l2, llc, ways, line] = setup.caches;
        let mut caches = Caches::new(l1, l2, llc);
        (caches.ways, caches.line) = (ways, line);
        let is_simulated = setup.simulated_sockets.is_some() || simulator::is_running();
        let pool = if is_simulated {
            // Its threads run in turn. Pinned, several simulations would queue for one CPU.
            Arc::new(repeatable_pool(setup.threads).map_err(Error::failed)?)
        } else {
            pinned_pool(setup.threads, setup.placement)?
        };
        let preparing = match setup.simulated_sockets {
            Some(_) => Arc::new(repeatable_pool(setup.threads).map_err(Error::failed)?),
            None => pool.clone(),
        };
        let mut resources = resources(Resources::new(pool, caches), &stored, setup.memory_limit);
        if setup.keeps_apart {
            resources.keep = Some(stored.keep_dir().join("simulated"));
        }
        resources.preparing_pool = Some(preparing.clone());
        resources.memory_bandwidth = setup.memory_bandwidth.map(|bytes| bytes as f64);
        resources.read_seconds = setup.read_seconds;
        resources.cache_domains = match &setup.simulated_sockets {
            Some(sockets) => sockets.clone(),
            None => machine::cache_domains(&cpus)?,
        };
        // It differs a little from process to process, and simulated counts must not.
        resources.process_bytes.take_if(|_| is_simulated);
        let input = preparing.install(|| input(&description, &options, &stored))?;
        let order = setup.order.as_ref().map(|order| preparing.install(|| order.load()));
        let order = order.transpose()?;

        let start = Instant::now();
        let instance = Instance::prepare_in(order, engine, input, &jobs, &options, &resources)?;
        // A result kept from an earlier run, such as a partitioning, must not make preparing look cheap.
        let saved = instance.prepare_saved_seconds();
        let (seconds, preparing_peak) = (start.elapsed().as_secs_f64() + saved, peak_rss_bytes());
        let (pool, events) = (resources.pool, setup.events.clone());
        let counters = match &events {
            Some(proven) => Counters::open(&pool, &cpus, proven),
            None => Counters::software(&preparing),
        };
        let mut preparation = Preparation {
            seconds,
            peak_rss_bytes: preparing_peak,
            bound: instance.is_bound(),
            rounds: counters.rounds(),
            columns: instance.layout().clone().into(),
        };
        preparation.columns.notes.insert("memory_policy".to_owned(), policy.to_owned());
        if setup.locality {
            let measures = locality(stored.map()?.block(), instance.order(), &resources.caches);
            preparation.columns.extend(measures.into());
        }
        let jobs = jobs.len();
        Ok((Self { instance, pool, cpus, events, counters, jobs, preparing_peak }, preparation))
    }

    /// One run, simulated or with samples if that is asked for. If it cannot be, it still runs.
    fn sample(&mut self, request: &Request) -> Reply<(Measurement, Vec<Output>)> {
        if let Some(simulation) = &request.simulation {
            let (outcome, simulated) = simulation.of(&self.pool, || self.instance.run(false));
            let (columns, outputs) = self.checked(outcome?)?;
            let simulated = Some(simulated);
            return Ok((Measurement { columns, simulated, ..Measurement::default() }, outputs));
        }
        let hardware = |column: &str| {
            let proven = self.events.as_ref().ok_or("no hardware events were asked for")?;
            self.cpus.iter().map(|&cpu| proven.event(column, cpu)).collect()
        };
        let sampler = request.sampled.map(|sampled| Sampler::open(&self.pool, sampled, hardware));
        let (measured, trace) = match sampler {
            None => return self.measure(request),
            Some(Err(reason)) => (self.measure(request), Err(reason)),
            Some(Ok(sampler)) => {
                let (outcome, trace) = sampler.watch(|| self.instance.run(request.detail));
                let seconds = trace.as_ref().map_or(0.0, |trace| trace.seconds);
                (Ok((Measurement { seconds, ..Measurement::default() }, outcome?.outputs)), trace)
            }
        };
        let (measurement, outputs) = measured?;
        Ok((Measurement { trace: Some(trace), ..measurement }, outputs))
    }

    /// The one place where an engine is timed.
    fn measure(&mut self, request: &Request) -> Reply<(Measurement, Vec<Output>)> {
        // Resets the kernel's high-water mark, which mapping the last answers back has raised.
        let _ = std::fs::write("/proc/self/clear_refs", "5");
        self.counters.start(request.round);
        simulator::start();
        let start = Instant::now();
        let outcome = self.instance.run(request.detail);
        let seconds = start.elapsed().as_secs_f64();
        simulator::stop();
        let mut counters = self.counters.stop();
        let huge_pages = machine::huge_page_share().filter(|share| share.is_finite());
        counters.values.extend(huge_pages.map(|share| ("huge_page_share".to_owned(), share)));
        let peak_rss_bytes = peak_rss_bytes().max(self.preparing_peak);
        let (columns, outputs) = self.checked(outcome?)?;
        let measurement =
            Measurement { seconds, peak_rss_bytes, columns, counters, ..Default::default() };
        Ok((measurement, outputs))
    }

    /// What the engine reported, and an answer for each job.
    fn checked(&self, outcome: Outcome) -> Reply<(Columns, Vec<Output>)> {
        if outcome.outputs.len() != self.jobs {
            let counts = format!("{} answers to {} jobs", outcome.outputs.len(), self.jobs);
            return Err(Failure::new(Status::Wrong, counts));
        }
        let mut columns = outcome.work.into();
        if let [Output::Profile { clusters, .. }] = outcome.outputs.as_slice() {
            add_profile(&mut columns, clusters);
        }
        Ok((columns, outcome.outputs))
    }

    /// Sends and frees the answers one by one, so that a large batch is never held twice.
    fn hand_over(
        &self,
        outputs: Vec<Output>,
        request: &Request,
        to: &mut impl Write,
    ) -> io::Result<MappedBack> {
        if self.instance.is_bound() {
            return Ok(None);
        }
        let mut total = None;
        for (output, passed) in outputs.into_iter().zip(&request.passed) {
            let (output, seconds) = self.instance.restore_timed(output);
            *total.get_or_insert(0.0) += seconds;
            let new: NewAnswer = Some(answer::digest(&output)?).filter(|it| !passed.contains(it));
            send(to, &Reply::Ok(new))?;
            if new.is_some() {
                answer::write(to, &output)?;
            }
        }
        Ok(total)
    }
}

/// Adds the memory budget and the graph's folders to threads and caches. Call it before the input is
/// loaded: what the process holds by then is not the engine's to use.
pub fn resources(
    mut resources: Resources,
    stored: &Stored,
    memory_limit: Option<u64>,
) -> Resources {
    resources.memory_budget = memory_limit;
    resources.process_bytes = machine::rss_bytes_of(std::process::id());
    resources.keep = Some(stored.keep_dir());
    resources.runs_natively = !simulator::is_running();
    // The system's temporary folder is often in memory, which would flatter an out-of-core engine.
    resources.scratch = resources.keep.clone().filter(|dir| std::fs::create_dir_all(dir).is_ok());
    resources
}

/// The graph in the form that the engine takes.
pub fn input(description: &Description, options: &Options, stored: &Stored) -> Result<Input> {
    if description.wants_stream(options) {
        stored.stream().map(Input::Stream)
    } else {
        stored.load().map(Input::Memory)
    }
}

/// Adds a community profile as series for figures: the best cluster in each tenth of an e-fold of size.
fn add_profile(columns: &mut Columns, clusters: &[Cluster]) {
    let band = |cluster: &Cluster| (f64::from(cluster.size).ln() * 10.0) as u32;
    let bands = clusters.chunk_by(|a, b| band(a) == band(b));
    let best =
        bands.filter_map(|band| band.iter().min_by(|a, b| a.conductance.total_cmp(&b.conductance)));
    let (sizes, conductances) = best.map(|best| (f64::from(best.size), best.conductance)).unzip();
    columns.series.extend([("ncp_size".into(), sizes), ("ncp_conductance".into(), conductances)]);
}
