//! What is simulated: how far the work is scaled down, and which caches each pass models.

use std::path::Path;

use cachewalk_base::error::Result;
use cachewalk_engines::Caches;
use cachewalk_engines::options::{Domain, parse_bytes};
use cachewalk_graphs::Stored;
use cachewalk_machine::simulator;

use super::scale_down;
use crate::explain::request::{Request, iterations, passes};
use crate::results::explanation::{Contender, Simulation};
use crate::run::protocol::{Setup, SourcedBatch};
use crate::spec::Cell;

/// By default, the most arcs that a simulated run visits. Its graph may have half as many.
pub const SIMULATED_ARCS: u64 = 1 << 24;
/// The iterations that stand for all of a longer run's.
const ITERATIONS: u64 = 3;
/// In a smaller cache, stacks and the engines' fixed buffers would crowd out the graph.
const SMALLEST_LLC: usize = 32 << 10;
/// A smaller one holds too few wide lines to tell a stream.
pub const SMALLEST_MODELLED: usize = 16 << 10;
const SMALLEST_CACHE: usize = 1 << 10;
/// Scaled down this many times, an engine's blocks are too short to hide what starting each costs.
pub const DISTORTING: usize = 8;
/// The lines of [`Pass::Wide`] are this many times as long as the real ones.
pub const WIDENING: usize = 4;

/// One run under the simulator.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pass {
    /// The cache that was asked for, with instructions, branches and the use of lines.
    Main,
    /// The same with longer lines, which only streams gain from.
    Wide,
    /// The same with prefetches turned into reads.
    Prefetched,
    /// Two points of the miss curve, by their real sizes: Callgrind models two levels at once.
    Curve([usize; 2]),
}

pub struct Plan {
    pub stored: Stored,
    batches: Vec<SourcedBatch>,
    /// The real caches.
    pub caches: Caches,
    factor: usize,
    pub curve: Vec<[usize; 2]>,
    /// How many times more work the real run is, going by its arcs and passes.
    pub nominal_scale: f64,
    pub record: Simulation,
}

impl Plan {
    pub fn new(request: &Request<'_>, contenders: &[Contender], folder: &Path) -> Result<Self> {
        let (arcs, most) =
            (request.benchmark.stored.shape().arcs as f64, request.simulate_up_to as f64);
        let real_passes = passes(&request.benchmark.workload.batches) as f64;
        let visited = |contender: &Contender| contender.edges_visited.unwrap_or(arcs * real_passes);
        let timed = contenders.iter().filter(|contender| contender.seconds.is_some());
        let mut visits = timed.map(visited).fold(0.0, f64::max);

        let (mut batches, mut fewer) = (request.benchmark.workload.batches.clone(), None);
        for batch in batches.iter_mut().filter(|batch| iterations(batch) > Some(ITERATIONS)) {
            if visits > most {
                batch.parameters.insert("iterations".into(), ITERATIONS.to_string());
                fewer = Some(ITERATIONS);
            }
        }
        let kept_passes = passes(&batches) as f64;
        visits *= kept_passes / real_passes;

        let wanted = ((visits.max(2.0 * arcs) / most).ceil() as usize).next_power_of_two();
        let factor = wanted.min(most_factor(request));
        let mut stored = request.benchmark.stored.clone();
        if factor > 1 {
            stored = scale_down::stored(request.benchmark.stored, factor as u64, folder)?;
            scale_batches(&mut batches, &stored, factor)?;
        }
        let shape = stored.shape();
        Ok(Self {
            record: Simulation {
                scaled_down_by: factor as u64,
                vertices: shape.vertices as u64,
                arcs: shape.arcs,
                iterations: fewer,
                threads_finely_interleaved: simulator::interleaves_finely(),
            },
            nominal_scale: arcs.max(1.0) / shape.arcs.max(1) as f64 * real_passes / kept_passes,
            curve: curve(request.caches().llc, request.benchmark.machine.caches()),
            caches: request.caches(),
            stored,
            batches,
            factor,
        })
    }

    /// The same scaled down further, with no curve, if this one is far enough from full size to
    /// need [correcting](super::start_up) and there is room.
    pub fn smaller(&self, request: &Request<'_>, folder: &Path) -> Result<Option<Self>> {
        let factor = (4 * self.factor).min(most_factor(request));
        if self.factor < DISTORTING || factor == self.factor {
            return Ok(None);
        }
        let stored = scale_down::stored(request.benchmark.stored, factor as u64, folder)?;
        let mut batches = self.batches.clone();
        scale_batches(&mut batches, &stored, factor / self.factor)?;
        let shrunk = self.stored.shape().arcs as f64 / stored.shape().arcs.max(1) as f64;
        let record = Simulation { scaled_down_by: factor as u64, ..self.record.clone() };
        let nominal_scale = self.nominal_scale * shrunk;
        Ok(Some(Self {
            stored,
            batches,
            factor,
            curve: Vec::new(),
            nominal_scale,
            record,
            ..*self
        }))
    }

    /// Whether the simulator runs exactly what was timed.
    pub fn is_whole(&self) -> bool {
        self.factor == 1 && self.record.iterations.is_none()
    }

    pub fn scaled(&self, bytes: usize) -> usize {
        (bytes / self.factor).max(bytes.min(SMALLEST_CACHE))
    }

    /// The contender on the scaled-down graph, with every size that it is given scaled down too.
    pub fn setup(&self, request: &Request<'_>, cell: &Cell, pass: Pass) -> Setup {
        let mut setup = request.benchmark.setup(cell);
        (setup.stored, setup.batches) = (self.stored.path().into(), self.batches.clone());
        (setup.events, setup.memory_bandwidth) = (None, None);
        setup.prefetches_read = pass == Pass::Prefetched;
        setup.caches[..3].iter_mut().for_each(|bytes| *bytes = self.scaled(*bytes));
        for name in request.options_in(Domain::Bytes, cell) {
            if let Some(value) = setup.options.get_mut(name)
                && let Some(bytes) = parse_bytes(value)
            {
                *value = (bytes / self.factor as u64).max(bytes.min(64)).to_string();
            }
        }
        setup
    }

    /// The caches that the simulator models in a pass.
    pub fn modelled(&self, pass: Pass) -> Caches {
        let mut caches = self.caches;
        caches.llc = self.scaled(caches.llc);
        // The first level is not scaled down: it is the window in which streams are recognised.
        caches.l1 = (32 << 10).min(caches.llc / 2);
        match pass {
            Pass::Main | Pass::Prefetched => {}
            Pass::Wide => caches.line *= WIDENING,
            Pass::Curve(sizes) => [caches.l1, caches.llc] = sizes.map(|bytes| self.scaled(bytes)),
        }
        caches
    }
}

fn most_factor(request: &Request<'_>) -> usize {
    let room =
        (request.caches().llc / SMALLEST_LLC).min(request.benchmark.stored.shape().vertices / 1024);
    1 << room.max(1).ilog2()
}

/// Draws as many sources from the small graph, and shrinks work that does not shrink with it.
fn scale_batches(batches: &mut [SourcedBatch], small: &Stored, factor: usize) -> Result<()> {
    for batch in batches {
        batch.sources = small.random_sources(batch.sources.len(), 1)?;
        for (key, value) in &mut batch.parameters {
            *value = match (&**key, value.parse::<f64>()) {
                ("epsilon", Ok(epsilon)) => (epsilon * factor as f64).min(1.0).to_string(),
                ("steps", Ok(steps)) => (steps / factor as f64).ceil().to_string(),
                _ => continue,
            };
        }
    }
    Ok(())
}

/// The sizes of the miss curve beside `llc` itself. They include the machine's second and last
/// levels, which the projection needs.
fn curve(llc: usize, machine: Caches) -> Vec<[usize; 2]> {
    let smallest = if machine.l2 <= llc / 8 { machine.l2 } else { llc / 16 };
    // Callgrind's caches must stay under 2 GiB.
    let times = |factor: usize| (llc * factor).min(1 << 30);
    let mut pairs = vec![[smallest, times(4)], [llc / 4, times(16)]];
    let has = |size| size == llc || pairs.as_flattened().contains(&size);
    if !(has(machine.l2) && has(machine.llc)) {
        pairs.push([machine.l2, machine.llc]);
    }
    pairs
}
