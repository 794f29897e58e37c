//! Proving each event on probes before it is trusted. A hypervisor may filter an event, which then
//! opens and reads 0 (`KVM_SET_PMU_EVENT_FILTER` in Linux's KVM API), and an unlisted model may give
//! a code another meaning.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use cachewalk_base::error::Result;
use serde::{Deserialize, Serialize};

use super::events::{Event, INSTRUCTIONS, Sum};
use super::expectation::{EXPECTATIONS, Expectation, FILTERED};
use super::group::Group;
use super::names::ExtraEvent;
use super::pmu::Pmu;
use super::probes::{Probe, Probes};
use super::processors::Family;
use super::traffic::Controllers;
use crate::cpu::Cpu;
use crate::topology::{Placement, Topology, cpus};

/// What can be counted on one kind of core.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CoreEvents {
    pub pmu: Pmu,
    /// An allowed CPU of this kind.
    pub cpu: usize,
    /// The events of each column, or the reason that it has none.
    pub columns: BTreeMap<String, Result<Sum, String>>,
}

/// The hardware events that have passed their proofs on this machine.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Proven {
    /// Whether the machine has counters at all.
    pub works: bool,
    /// Never empty.
    pub cores: Vec<CoreEvents>,
    pub(super) controllers: Controllers,
    /// Whether an event that was not proved could read 0 because it is filtered.
    pub(super) may_be_filtered: bool,
}

/// Whether this process can count hardware events, or why not.
pub fn hardware_counters() -> Result<(), String> {
    let work = || _ = std::hint::black_box((0..10_000u64).map(std::hint::black_box).sum::<u64>());
    let mut counted = 0;
    // The thread is on one kind of core or another.
    for pmu in Pmu::of_cores() {
        counted += Group::open([&pmu.own(INSTRUCTIONS)])?.count(work)?[0].count;
    }
    match counted {
        0 => Err("hardware counters open but stay at 0, as under some hypervisors".into()),
        _ => Ok(()),
    }
}

impl Proven {
    /// Tries every event on each kind of core, once in a process, which takes about a second.
    /// Without counters, every column has the reason.
    pub fn take() -> Result<&'static Self> {
        static PROVEN: OnceLock<Proven> = OnceLock::new();
        match PROVEN.get() {
            Some(proven) => Ok(proven),
            None => Self::prove().map(|proven| PROVEN.get_or_init(|| proven)),
        }
    }

    fn prove() -> Result<Self> {
        let (cpu, allowed) = (Cpu::detect(), cpus(Topology::detect()?.threads, Placement::Cores)?);
        let mut probes = match hardware_counters() {
            Ok(()) => Ok(Probes::new()?),
            Err(reason) => Err(reason),
        };
        let mut cores = Vec::new();
        for pmu in Pmu::of_cores() {
            let Some(&first) = allowed.iter().find(|&&cpu| pmu.covers(cpu)) else { continue };
            let mut core = CoreEvents { pmu, cpu: first, columns: BTreeMap::new() };
            for expected in &EXPECTATIONS {
                let probes = probes.as_mut().map_err(|reason| reason.clone());
                let chosen = probes.and_then(|probes| choose(expected, &cpu, &core, probes));
                core.columns.insert(expected.column.to_owned(), chosen);
            }
            cores.push(core);
        }
        let controllers = Controllers::prove(probes.as_mut(), allowed[0]);
        let mut reasons = cores.iter().flat_map(|core| core.columns.values());
        let is_filtered = reasons.any(|it| it.as_ref().is_err_and(|why| why.contains(FILTERED)));
        let may_be_filtered = cpu.virtualised || is_filtered;
        Ok(Self { works: probes.is_ok(), cores, controllers, may_be_filtered })
    }

    /// The kind of core that a CPU is.
    pub fn core_of(&self, cpu: usize) -> &CoreEvents {
        self.cores.iter().find(|core| core.pmu.covers(cpu)).unwrap_or(&self.cores[0])
    }

    /// Adds a spec's own events. Nothing is known of their behaviour, so they are only opened.
    pub fn with(mut self, extras: &[ExtraEvent]) -> Self {
        for core in &mut self.cores {
            for extra in extras {
                let opened = |event| Group::open([&event]).map(|_| Sum::from(event));
                let find =
                    || hardware_counters().and_then(|()| extra.find(&core.pmu)).and_then(opened);
                core.columns.entry(extra.column.clone()).or_insert_with(find);
            }
        }
        self
    }

    /// The single event behind a column on a CPU, to take samples of.
    pub fn event(&self, column: &str, cpu: usize) -> Result<Event, String> {
        self.core_of(cpu).columns[column].clone().map(|mut sum| sum.events.swap_remove(0))
    }
}

/// The first candidate that passes, or why the first of all failed.
fn choose(
    expected: &Expectation,
    cpu: &Cpu,
    core: &CoreEvents,
    probes: &mut Probes,
) -> Result<Sum, String> {
    let (possible, skipped): (Vec<_>, Vec<_>) =
        expected.probes().partition(|&probe| probes.bytes(probe).is_some());
    let mut first_failure = None;
    for mut sum in Family::of(cpu, core.pmu.is_atom()).candidates(expected.column) {
        sum.events = sum.events.into_iter().map(|event| core.pmu.own(event)).collect();
        let count = |&probe| {
            // Neighbours evict from the last level in bursts, and so only add to a count.
            let mut runs = 0..if probe == Probe::InLlc { 7 } else { 1 };
            let mut run = || probes.per_step(&sum, probe, core.cpu);
            Ok((probe, runs.try_fold(f64::INFINITY, |least, _| run().map(|it| it.min(least)))?))
        };
        let failure = match possible.iter().map(count).collect::<Result<Vec<_>, String>>() {
            Ok(found) => expected.fault(&found).map(|it| format!("{sum} failed its proof: {it}")),
            Err(reason) => Some(reason),
        };
        if failure.is_none() {
            sum.caveats
                .extend(skipped.first().map(|_| "not proved to count this level".to_owned()));
            return Ok(sum);
        }
        first_failure = first_failure.or(failure);
    }
    Err(first_failure.unwrap_or_else(|| format!("no event is known for it on {cpu}")))
}
