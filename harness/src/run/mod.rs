//! Running a plan: graphs are stored, groups of cells take turns in worker processes, every answer
//! is checked, and every sample is kept as soon as it exists.

mod answer;
mod disturbance;
mod heat;
pub(crate) mod jobs;
mod passes;
mod place;
pub(crate) mod process;
mod profile;
mod progress;
pub(crate) mod protocol;
mod runner;
mod sample_log;
mod schedule;
pub(crate) mod signals;
mod solve;
mod stage;
mod tune;
mod verifier;
mod worker;

use cachewalk_base::error::{Error, Exit, Result};
use cachewalk_base::say;
use cachewalk_engines::Registry;
use cachewalk_machine::{Machine, Proven, hardware_counters};
pub use place::Place;
pub use solve::Problem;
use stage::Stage;
pub use tune::Tuned;
pub(crate) use verifier::Verifier;
pub use worker::WorkerArgs;

use crate::report;
use crate::results::{Build, ExternalRecord, Manifest, Parts};
use crate::spec::{Counting, Plan};

/// How a run ended.
pub struct Finished {
    pub exit: Exit,
    /// The report's summary, for standard output.
    pub summary: String,
}

/// Measures what is left of the plan, and writes the tables and the report.
pub fn run(plan: &Plan, place: &Place, registry: &Registry, machine: &Machine) -> Result<Finished> {
    let events = prove_events(plan)?;
    let stages = stage::set_all(plan, place.shard, registry)?;
    let (dir, mut log) =
        place.claim(plan, manifest(plan, &stages, place, machine), &|_| Ok(machine.clone()))?;
    warn(plan, machine);
    // A resumed run keeps the usable cache that it began with.
    let first_seen = serde_json::from_value(log.folder.manifest.machine.clone());
    let machine =
        Machine { memory_bytes: machine.memory_bytes, ..first_seen.map_err(Error::failed)? };

    let measured =
        passes::measure(plan, place.shard, &stages, registry, &machine, events, &mut log).and_then(
            |()| profile::explain_cells(&stages, registry, &machine, &dir, &mut log.folder),
        );
    let saved = log.save();
    measured.and(saved)?;

    let parts = place.shard.map(|_| Parts::lock(&dir)).transpose()?;
    let mut summary = String::new();
    for folder in parts.as_ref().map_or(Ok(vec![dir.clone()]), Parts::merge)? {
        summary += report::write(&folder)?.terminal();
    }
    let failed = log.folder.samples.iter().any(|sample| sample.status.is_failure());
    Ok(Finished { exit: if failed { Exit::Failed } else { Exit::Fine }, summary })
}

/// The hardware events, if a cell wants them. It is an error if a spec insists and there are none.
fn prove_events(plan: &Plan) -> Result<Option<&'static Proven>> {
    let wanted = plan.cells().map(|cell| cell.method.counting).max().unwrap_or(Counting::Off);
    let hint = "`counters: simulated` counts cache misses on any machine";
    match (wanted, hardware_counters()) {
        (Counting::Off, _) => return Ok(None),
        (Counting::Required, Err(reason)) => {
            return Err(Error::input(format!("`counters: hardware`: {reason}; {hint}")));
        }
        (_, Err(_)) if plan.cells().any(|cell| cell.conditions.simulated) => {}
        (_, Err(reason)) => say!("note: {reason}; {hint}"),
        (_, Ok(())) => {
            let extras: Vec<_> = plan.cells().flat_map(|cell| cell.method.events.clone()).collect();
            let proven = Proven::take()?.clone().with(&extras);
            for (column, outcome) in proven.cores.iter().flat_map(|core| &core.columns) {
                if let Err(reason) = outcome {
                    say!("note: no `{column}`: {reason}");
                }
            }
        }
    }
    Proven::take().map(Some)
}

fn warn(plan: &Plan, machine: &Machine) {
    for noise in machine.noise() {
        say!("note: {}; see `cachewalk doctor`", noise.cause);
    }
    if !Build::current().optimised {
        say!(
            "warning: this build is not optimised, so its times mean nothing; build with --release"
        );
    }
    let (most, max) =
        (plan.cells().map(|cell| cell.conditions.threads).max(), machine.max_threads());
    if let Some(threads) = most.filter(|&threads| threads > max) {
        say!("warning: {threads} threads must share the {max} CPUs that this process may use");
    }
}

fn manifest(plan: &Plan, stages: &[Stage<'_>], place: &Place, machine: &Machine) -> Manifest {
    let build = Build::current();
    Manifest {
        created: humantime::format_rfc3339_seconds(std::time::SystemTime::now()).to_string(),
        size: plan.size.clone(),
        shard: place.shard,
        machine: serde_json::json!(machine),
        build: serde_json::json!(build),
        machine_identity: machine.identity(),
        build_identity: build.identity(),
        graphs: stages.iter().map(|stage| stage.record.clone()).collect(),
        externals: externals(plan),
        experiments: plan.experiments.clone(),
        cells: plan.listing.clone(),
        ..Manifest::default()
    }
}

fn externals(plan: &Plan) -> Vec<ExternalRecord> {
    let (mut seen, mut records) = (Vec::new(), Vec::new());
    for setting in plan.cells().map(|cell| &cell.setting) {
        let Some(external) = &setting.external else { continue };
        if !seen.contains(&setting) {
            seen.push(setting);
            records.push(external.record(&setting.checked_options(external.options())));
        }
    }
    records
}
