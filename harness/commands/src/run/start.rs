//! Starting or resuming the run of a plan: all that comes before its first sample.

use std::path::PathBuf;

use cachewalk_base::error::{Error, Result};
use cachewalk_base::say;
use cachewalk_engines::Registry;
use cachewalk_machine::{Machine, Proven, hardware_counters};

use super::inputs::{self, Input};
use super::place::Place;
use super::sample_log::SampleLog;
use crate::results::{Build, ExternalRecord, Manifest, Shard};
use crate::spec::{Counting, Plan};

/// A plan whose graphs are stored and whose result folder is held.
pub struct Run<'p> {
    pub plan: &'p Plan,
    pub shard: Option<Shard>,
    pub registry: &'p Registry,
    /// As it was measured when the folder was started.
    pub machine: Machine,
    pub events: Option<&'static Proven>,
    pub inputs: Vec<Input<'p>>,
    /// The result folder. A shard's log is in a part of it.
    pub dir: PathBuf,
    pub log: SampleLog,
}

impl<'p> Run<'p> {
    /// `machine` need not have been probed: a new folder does that once, after all input is checked.
    pub fn start(
        plan: &'p Plan,
        place: &Place,
        registry: &'p Registry,
        machine: &Machine,
    ) -> Result<Self> {
        let (shard, events) = (place.shard, prove_events(plan)?);
        let inputs = inputs::store_all(plan, shard, registry)?;
        let probe = |like: Option<Machine>| match like {
            Some(Machine { usable_llc, .. }) => {
                Machine { usable_llc, ..machine.clone() }.with_bandwidth()
            }
            None => machine.clone().with_usable_cache()?.with_bandwidth(),
        };
        let (dir, log) = place.claim(plan, manifest(plan, &inputs, place, machine), &probe)?;
        warn(plan, machine);
        let recorded = serde_json::from_value(log.folder.manifest.machine.clone());
        let machine =
            Machine { memory_bytes: machine.memory_bytes, ..recorded.map_err(Error::failed)? };
        let (now, original) = (machine.usable_llc, plan.repeated_machine.as_ref());
        if let Some(then) = original.map(|it| it.usable_llc).filter(|it| it.bytes != now.bytes) {
            say!(
                "warning: the usable cache is {now}, and was {then} in the run that is repeated, so \
                 engines size their blocks differently unless a spec's `cache` sets it"
            );
        }
        Ok(Self { plan, shard, registry, machine, events, inputs, dir, log })
    }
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

fn manifest(plan: &Plan, inputs: &[Input<'_>], place: &Place, machine: &Machine) -> Manifest {
    let build = Build::current();
    Manifest {
        created: humantime::format_rfc3339_seconds(std::time::SystemTime::now()).to_string(),
        size: plan.size.clone(),
        shard: place.shard,
        machine: serde_json::json!(machine),
        build: serde_json::json!(build),
        machine_identity: machine.identity(),
        build_identity: build.identity(),
        graphs: inputs.iter().map(|input| input.record.clone()).collect(),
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
