//! Counting each contender's misses under Callgrind, in several passes that run side by side.

mod callgrind;
mod copy;
mod plan;
mod scale_down;
mod split;
mod start_up;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use cachewalk_base::error::{Error, Result};
use cachewalk_engines::options::Domain;
use cachewalk_machine::simulator;
use callgrind::{Code, Profile};
use plan::{DISTORTING, Pass, Plan};
pub use plan::{SIMULATED_ARCS, SMALLEST_MODELLED};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
pub use split::Misses;
use split::Passes;
use start_up::Factors;

use super::progress::Progress;
use super::request::{Profiler, Request, name};
use super::symbols::Resolved;
use crate::results::Build;
use crate::run::{Runner, own_executable};
use crate::signals::{self, TempFolder};
use crate::spec::Cell;

const MOST_AT_ONCE: usize = 16;
/// Callgrind would count an instruction for each byte that `memset` and `memcpy` move with `rep`.
const NO_REPEATED_INSTRUCTIONS: &str = "glibc.cpu.x86_rep_stosb_threshold=0x10000000000:glibc.cpu.x86_rep_movsb_threshold=0x10000000000";
/// A scaled-down run that does this many times more or less than its share stands for nothing.
const UNLIKE: f64 = 8.0;

/// A contender's misses by stack, if they were counted.
pub type Counted = Option<Vec<(Resolved, Misses)>>;

/// What one pass left.
#[derive(Serialize, Deserialize)]
struct Output {
    edges_visited: Option<f64>,
    callgrind: String,
}

/// A contender's place, one of its passes, and what that left or why it failed.
type Done = (usize, Pass, Result<(Output, Profile), String>);

struct Simulator<'a> {
    request: &'a Request<'a>,
    progress: &'a Progress,
    plan: &'a Plan,
    /// Where passes are kept for the next time.
    kept: &'a Path,
    scratch: &'a Path,
    executable: &'a Path,
}

/// Fills in the counts of every contender that has a time.
pub fn count(profiler: &mut Profiler<'_>) -> Result<Vec<Counted>> {
    let request = profiler.request;
    let mut counted = vec![None; request.cells.len()];
    let contenders = &profiler.explanation.contenders;
    let timed: Vec<_> = (0..counted.len()).filter(|&at| contenders[at].seconds.is_some()).collect();
    let obstacle = match simulator::find() {
        _ if timed.is_empty() => return Ok(counted),
        _ if request.simulate_up_to == 0 => Some("--simulate-up-to is 0".to_owned()),
        _ if request.caches().llc < SMALLEST_MODELLED => {
            Some("the cache is under 16KiB".to_owned())
        }
        found => found.err().map(|error| error.message),
    };
    if let Some(obstacle) = obstacle {
        profiler.note(format!("Misses were not simulated, so no time is projected: {obstacle}."));
        return Ok(counted);
    }

    // Copies of the executable go beside the graph if they can: the system's folder may forbid them.
    let kept = request.benchmark.stored.keep_dir().join("simulated");
    let beside = std::fs::create_dir_all(&kept).and_then(|()| TempFolder::new_in(&kept));
    let (is_kept, elsewhere) = (beside.is_ok(), std::env::temp_dir());
    let temporary = beside.or_else(|_| TempFolder::new_in(&elsewhere));
    let temporary = temporary.map_err(|cause| Error::writing(&elsewhere, cause))?;
    let scratch = temporary.path();
    let kept = if is_kept { &kept } else { scratch };
    profiler.progress.show("setting up the simulation");
    let plan = &Plan::new(request, contenders, kept)?;
    let executable = &own_executable().canonicalize().unwrap_or_else(|_| own_executable());
    let simulator =
        Simulator { request, progress: &profiler.progress, plan, kept, scratch, executable };
    let (mut done, with_prefetches) = simulator.run_all(&timed)?;
    let smaller = plan.smaller(request, kept)?;
    let run_smaller = |plan| {
        let simulator = Simulator { plan, ..simulator };
        simulator.run(&simulator.copy("lean", &[])?, &[Pass::Main, Pass::Wide], &timed)
    };
    let mut done_smaller = smaller.as_ref().map(run_smaller).transpose()?.unwrap_or_default();
    signals::check()?;

    profiler.explanation.simulation = Some(plan.record.clone());
    for place in timed {
        let own = done.extract_if(.., |(of, ..)| *of == place).collect();
        let prefetches = with_prefetches.as_ref().map(|places| places.contains(&place));
        match gather(profiler, plan, place, own, prefetches) {
            Ok(mut passes) => {
                let contender = &mut profiler.explanation.contenders[place];
                let own = done_smaller.extract_if(.., |(of, ..)| *of == place).collect();
                let real = contender.edges_visited;
                passes.smaller =
                    smaller.as_ref().and_then(|it| smaller_passes([plan, it], own, real));
                counted[place] = Some(passes.split(&mut profiler.symbols, contender));
            }
            Err(cause) => {
                let name = name(&request.cells[place]);
                profiler.note(format!("The misses of `{name}` are not known: {cause}."));
            }
        }
    }
    if plan.record.scaled_down_by >= DISTORTING as u64 && smaller.is_none() {
        profiler.note("In so small a simulation, an engine that cuts the graph into many blocks shows more instructions and random misses than it really has; a larger --simulate-up-to is truer.".into());
    }
    if request.threads() > 1 && !plan.record.threads_finely_interleaved {
        profiler.note("This Valgrind gives each thread long turns, so threads evict each other's lines less than they really do; use a newer one, which has `--scheduling-quantum`.".into());
    }
    Ok(counted)
}

/// Puts one contender's passes together, and keeps its main Callgrind file. `prefetches` is whether
/// it has any, if that is known.
fn gather(
    profiler: &mut Profiler<'_>,
    plan: &Plan,
    place: usize,
    done: Vec<Done>,
    prefetches: Option<bool>,
) -> Result<Passes, String> {
    let contender = &profiler.explanation.contenders[place];
    let (name, stem, real) =
        (contender.name.clone(), contender.file_stem.clone(), contender.edges_visited);
    let prefetched = (prefetches == Some(false)).then_some(None);
    let mut passes = Passes { prefetched, ..Passes::of(plan) };
    let mut simulated = None;
    for (_, pass, result) in done {
        match (pass, result) {
            (Pass::Main, Ok((output, profile))) => {
                profiler.folder.write(&format!("{stem}.callgrind"), output.callgrind);
                (passes.main, simulated) = (profile, output.edges_visited);
            }
            (Pass::Wide, Ok((_, profile))) => passes.wide = profile,
            (Pass::Prefetched, Ok((_, profile))) => passes.prefetched = Some(Some(profile)),
            (Pass::Curve(sizes), Ok((_, profile))) => passes.curve.push((sizes, profile)),
            (Pass::Prefetched, Err(cause)) => profiler.note(format!(
                "Reads that `{name}` prefetches count as random misses, since that pass failed: {cause}."
            )),
            (_, Err(cause)) => return Err(cause),
        }
    }
    if prefetches.is_none() {
        profiler.note("Software prefetches are recognised only on x86-64, so the reads that they hide count as random misses.".into());
    }
    if let Some((real, simulated)) = real.zip(simulated).filter(|_| !plan.is_whole()) {
        passes.scale = scale(plan, real, simulated).ok_or(format!(
            "it visits {real} arcs of the real graph but {simulated} of the scaled-down one, so \
             the two runs are not alike; raise --simulate-up-to"
        ))?;
    }
    Ok(passes)
}

/// The real run over the simulated one, by the arcs that each visited. `None` if they are unlike.
fn scale(plan: &Plan, real: f64, simulated: f64) -> Option<f64> {
    let scale = (real + 1.0) / (simulated + 1.0);
    (1.0 / UNLIKE..UNLIKE).contains(&(scale / plan.nominal_scale)).then_some(scale)
}

/// The passes of the smaller plan, if both ran and are like the real run, which visited `real` arcs.
fn smaller_passes(
    [plan, smaller]: [&Plan; 2],
    mut done: Vec<Done>,
    real: Option<f64>,
) -> Option<(Box<Passes>, Factors)> {
    let mut take = |wanted| done.extract_if(.., |(_, pass, _)| *pass == wanted).next()?.2.ok();
    let ((output, main), (_, wide)) = (take(Pass::Main)?, take(Pass::Wide)?);
    let scale = match real.zip(output.edges_visited) {
        Some((real, simulated)) => scale(smaller, real, simulated)?,
        None => smaller.nominal_scale,
    };
    let passes = Passes { main, wide, scale, ..Passes::of(smaller) };
    let [own, smaller] = [plan, smaller].map(|plan| plan.record.scaled_down_by as f64);
    Some((Box::new(passes), Factors { own, smaller }))
}

impl Simulator<'_> {
    /// These passes of these contenders, side by side. All but the main one run `copy`.
    fn run(&self, copy: &Path, passes: &[Pass], places: &[usize]) -> Result<Vec<Done>> {
        let threads = self.request.benchmark.machine.max_threads().min(MOST_AT_ONCE);
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().map_err(Error::failed)?;
        let all: Vec<_> =
            passes.iter().flat_map(|&pass| places.iter().map(move |&at| (at, pass))).collect();
        let started = AtomicUsize::new(0);
        let one = |&(place, pass): &(usize, Pass)| {
            let number = started.fetch_add(1, Ordering::Relaxed) + 1;
            let (cell, count) = (&self.request.cells[place], all.len());
            let what = if pass == Pass::Prefetched { "prefetches" } else { "caches" };
            self.progress.show(&format!("simulating {what}, {number} of {count}: {}", name(cell)));
            let executable = if pass == Pass::Main { self.executable } else { copy };
            (place, pass, self.recall_or_run(cell, pass, executable))
        };
        Ok(pool.install(|| all.iter().par_bridge().map(one).collect()))
    }

    /// Every pass of these contenders, and those of them that prefetch, if that can be told.
    fn run_all(&self, places: &[usize]) -> Result<(Vec<Done>, Option<Vec<usize>>)> {
        let curve = self.plan.curve.iter().map(|&sizes| Pass::Curve(sizes));
        let passes: Vec<_> = [Pass::Main, Pass::Wide].into_iter().chain(curve).collect();
        let mut done = self.run(&self.copy("lean", &[])?, &passes, places)?;

        let (mut patches, mut prefetching) = (Vec::new(), Vec::new());
        for (place, pass, result) in &done {
            let (Pass::Main, Ok((_, profile))) = (pass, result) else { continue };
            let executed = profile.counts.keys().filter_map(|(code, _)| match code {
                Code::Executable(address) => Some(*address),
                Code::Library(_) => None,
            });
            let Some(own) = copy::prefetch_patches(self.executable, executed) else {
                return Ok((done, None));
            };
            prefetching.extend((!own.is_empty()).then_some(*place));
            patches.extend(own);
        }
        if !patches.is_empty() {
            let copy = self.copy("prefetches-read", &patches)?;
            done.extend(self.run(&copy, &[Pass::Prefetched], &prefetching)?);
        }
        Ok((done, Some(prefetching)))
    }

    fn copy(&self, name: &str, patches: &[copy::Patch]) -> Result<PathBuf> {
        let path = self.scratch.join(name);
        if path.exists() {
            return Ok(path);
        }
        let written = copy::write_lean(self.executable, patches, &path);
        written.map_err(|cause| Error::writing(&path, cause)).map(|()| path)
    }

    /// A pass is kept under a digest of all that decides its counts, this executable included.
    fn recall_or_run(
        &self,
        cell: &Cell,
        pass: Pass,
        executable: &Path,
    ) -> Result<(Output, Profile), String> {
        let (setup, caches) = (self.plan.setup(self.request, cell, pass), self.plan.modelled(pass));
        let (build, finely) = (Build::current().executable, simulator::interleaves_finely());
        let key = format!("{build} {finely} {pass:?} {caches:?} {}", serde_json::json!(setup));
        let path =
            self.kept.join(format!("{:032x}.json", xxhash_rust::xxh3::xxh3_128(key.as_bytes())));
        let with_profile =
            |output: Output| Profile::parse(&output.callgrind).map(|read| (output, read));
        let recalled =
            std::fs::read(&path).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
        if let Some(Ok(known)) = recalled.filter(|_| !self.reads_a_file(cell)).map(with_profile) {
            return Ok(known);
        }
        signals::check().map_err(|error| error.message)?;

        let counts =
            tempfile::NamedTempFile::new_in(self.scratch).map_err(|cause| cause.to_string())?;
        let flags: &[&str] = match pass {
            Pass::Main => &["--cacheuse=yes", "--branch-sim=yes", "--collect-bus=yes"],
            // A read that faults is skipped, so every register must be right at that moment.
            Pass::Prefetched => {
                &["--px-default=allregs-at-mem-access", "--px-file-backed=allregs-at-mem-access"]
            }
            Pass::Wide | Pass::Curve(_) => &[],
        };
        let flags =
            [&["--dump-instr=yes", "--compress-pos=no", "--separate-recs=1"], flags].concat();
        let command = simulator::command(&flags, executable, &caches, counts.path());
        let mut command = command.map_err(|error| error.message)?;
        command.env("GLIBC_TUNABLES", NO_REPEATED_INSTRUCTIONS);
        let mut runner = Runner::new(cell, &self.request.benchmark);
        let observed = runner.start(command, &setup).and_then(|()| runner.observe(false, None));
        let columns = observed.map_err(|failure| failure.message)?.columns;
        runner.finish();

        let callgrind =
            String::from_utf8_lossy(&std::fs::read(&counts).unwrap_or_default()).into_owned();
        let output =
            Output { edges_visited: columns.values.get("edges_visited").copied(), callgrind };
        let (output, profile) =
            with_profile(output).map_err(|cause| format!("Callgrind's file: {cause}"))?;
        // A file that is cut short does not parse, and is made again.
        let _ = serde_json::to_vec(&output).map(|bytes| std::fs::write(&path, bytes));
        Ok((output, profile))
    }

    /// Whether an option names a file, which may have changed since a pass was kept.
    fn reads_a_file(&self, cell: &Cell) -> bool {
        let options = self.request.options_in(Domain::Path, cell);
        let mut paths = options.iter().filter_map(|name| cell.setting.options.get(name));
        paths.any(|path| Path::new(path).is_absolute() || Path::new(path).exists())
    }
}
