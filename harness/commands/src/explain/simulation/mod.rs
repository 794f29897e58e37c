//! Counting each contender's misses in one simulated run. Several run side by side.

mod callgrind;
mod counts;

use std::collections::BTreeMap;

use cachewalk_base::error::Result;
use cachewalk_checks::verify::Checker;
use cachewalk_machine::simulator;

use super::request::{Profiler, Request, passes};
use super::sites::BySite;
use crate::results::Status;
use crate::results::explanation::{Explanation, Simulation};
use crate::run::{
    Benchmark, Failure, Reply, Runner, Simulated, Verifier, Workload, can_trace, side_by_side,
};
use crate::spec::Cell;

/// A run of more than this many times `--simulate-up-to` arcs is cut short, if it is made of steps.
const LONGEST: u64 = 16;
/// With one step, the cold caches would weigh too much.
const FEWEST_ITERATIONS: u64 = 2;

enum Pass {
    /// With the arcs that the engine visited in that run.
    Traced(Box<Simulated>, Option<f64>),
    /// With why the run could not be traced.
    Callgrind(callgrind::Pass, String),
}

/// Fills in the counts of every contender that has not failed.
pub fn count(profiler: &mut Profiler<'_>, checker: &Checker<'_>) -> Result<Vec<BySite>> {
    let request = profiler.request;
    let mut by_site = vec![BySite::new(); request.cells.len()];
    let obstacle = match can_trace() {
        _ if request.cells[0].method.simulate_up_to == 0 => {
            Some("--simulate-up-to is 0".to_owned())
        }
        Err(cause) => simulator::find().err().map(|error| format!("{cause}; {}", error.message)),
        Ok(()) => None,
    };
    if let Some(obstacle) = obstacle {
        profiler.note(format!("Misses were not simulated, so no time is projected: {obstacle}."));
        return Ok(by_site);
    }

    let shortened = first_iterations(request);
    let workload = shortened.as_ref().unwrap_or(request.benchmark.workload);
    let iterations = shortened.as_ref().map(|workload| workload.jobs[0].iterations.into());
    let scale =
        passes(&request.benchmark.workload.batches) as f64 / passes(&workload.batches) as f64;
    let benchmark = Benchmark { workload, ..request.benchmark };
    let mut is_traced = false;
    for (place, pass) in run_all(profiler, &benchmark, checker)? {
        let contender = &mut profiler.explanation.contenders[place];
        let (name, file_name) =
            (contender.name.clone(), format!("{}.callgrind", contender.file_stem));
        let file;
        match pass {
            Ok(Pass::Traced(simulated, visited)) => {
                (by_site[place], file) =
                    counts::fill_in(contender, &simulated, scale, &mut profiler.symbols);
                contender.edges_visited =
                    contender.edges_visited.or(visited.map(|arcs| scale * arcs));
                is_traced = true;
            }
            Ok(Pass::Callgrind(pass, cause)) => {
                (by_site[place], file) = pass.fill_in(contender, scale, &mut profiler.symbols);
                profiler.note(format!("Callgrind counted the misses of `{name}`, since {cause}. It has one L1 for all threads, and knows no arrays or prefetches, so no time is projected."));
            }
            Err(failure) => {
                // With a time, a contender is still of use if only the simulator let it down.
                if failure.status == Status::Wrong || contender.seconds.is_none() {
                    profiler.fail(place, failure.to_string());
                } else {
                    profiler.note(format!(
                        "The misses of `{name}` are not known: {}.",
                        failure.message
                    ));
                }
                continue;
            }
        }
        profiler.explanation.contenders[place].miss_source = Some("simulated".into());
        profiler.explanation.simulation = Some(describe(request, is_traced, iterations));
        profiler.folder.write(&file_name, file);
    }
    Ok(by_site)
}

/// The start of a workload of many like steps, if all of them would take too long. Sampling spares
/// the model, but every access must still be traced.
fn first_iterations(request: &Request<'_>) -> Option<Workload> {
    let Benchmark { stored, workload, .. } = request.benchmark;
    let most = request.cells[0].method.simulate_up_to.saturating_mul(LONGEST);
    let iterations = (most / stored.shape().arcs.max(1)).max(FEWEST_ITERATIONS);
    let [job] = &workload.jobs[..] else { return None };
    (iterations < job.iterations.into()).then(|| {
        let (mut batches, mut jobs) = (workload.batches.clone(), workload.jobs.clone());
        batches[0].parameters.insert("iterations".into(), iterations.to_string());
        jobs[0].iterations = iterations as u32;
        Workload { batches, jobs, orders: workload.orders.clone(), expected: None }
    })
}

fn describe(request: &Request<'_>, is_traced: bool, iterations: Option<u64>) -> Simulation {
    let machine = request.benchmark.simulation(&request.cells[0]).machine;
    let shape = request.benchmark.stored.shape();
    Simulation {
        simulator: if is_traced { "tracer" } else { "callgrind" }.into(),
        machine: if is_traced { machine } else { machine.like_callgrind() }.to_string(),
        scaled_down_by: 1,
        vertices: shape.vertices as u64,
        arcs: shape.arcs,
        iterations,
        threads_finely_interleaved: is_traced || simulator::interleaves_finely(),
    }
}

/// A pass of each contender that has not failed, with its place.
fn run_all(
    profiler: &Profiler<'_>,
    benchmark: &Benchmark<'_>,
    checker: &Checker<'_>,
) -> Result<BTreeMap<usize, Reply<Pass>>> {
    let Profiler { request, progress, explanation, .. } = profiler;
    let (contenders, mut done) = (&explanation.contenders, BTreeMap::new());
    let simulate = |place: usize, verifier: &mut Verifier<'_>| {
        progress.show(&format!("simulating {}", contenders[place].name));
        (place, run(request, benchmark, explanation, place, verifier))
    };
    let due = (0..contenders.len()).filter(|&place| contenders[place].failure.is_none()).collect();
    side_by_side(benchmark, checker, due, simulate, |(place, pass)| {
        done.insert(place, pass);
        Ok(())
    })?;
    Ok(done)
}

fn run(
    request: &Request<'_>,
    benchmark: &Benchmark<'_>,
    explanation: &Explanation,
    place: usize,
    verifier: &mut Verifier<'_>,
) -> Reply<Pass> {
    let Cell { setting, conditions, method, .. } = &request.cells[place];
    let (setting, method) = (setting.clone(), method.clone());
    let mut cell = Cell { id: 0, setting, conditions: *conditions, method, rows: Vec::new() };
    cell.conditions.simulated = true;

    let edge_passes = explanation.arcs.saturating_mul(passes(&benchmark.workload.batches));
    let share = edge_passes as f64 / explanation.edge_passes.max(1) as f64;
    let arcs = explanation.contenders[place].edges_visited.map(|arcs| (share * arcs) as u64);
    let mut simulation = benchmark.simulation(&cell);
    simulation.expected_arcs = arcs;
    if arcs.is_some_and(|arcs| arcs <= simulation.whole_arcs) {
        // However many accesses it makes for each.
        simulation.whole_arcs = u64::MAX;
    }
    if let Some(speeds) = &explanation.speeds {
        // The projection needs this machine's sizes, whichever LLC is modelled.
        simulation.curve_sizes = speeds.levels.iter().map(|level| level.beyond_bytes).collect();
    }
    let mut runner = Runner::new(&cell, benchmark);
    let traced = runner.simulate(simulation, verifier)?;
    runner.finish();
    match traced {
        Ok((simulated, columns)) => {
            Ok(Pass::Traced(Box::new(simulated), columns.values.get("edges_visited").copied()))
        }
        Err(cause) if request.is_timed() => {
            let pass = callgrind::Pass::run(benchmark, &cell, arcs.unwrap_or(edge_passes));
            let with_cause =
                |it: Failure| Failure { message: format!("{cause}; {}", it.message), ..it };
            Ok(Pass::Callgrind(pass.map_err(with_cause)?, cause))
        }
        Err(cause) => Err(Failure::new(Status::Unavailable, cause)),
    }
}
