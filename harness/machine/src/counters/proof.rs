//! Proving each event on probes before it is trusted. A hypervisor may filter an event, which then
//! opens and reads 0 (`KVM_SET_PMU_EVENT_FILTER` in Linux's KVM API), and an unlisted model may give
//! a code another meaning.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::OnceLock;

use cachewalk_base::error::Result;
use serde::{Deserialize, Serialize};

use super::events::{INSTRUCTIONS, Sum};
use super::group::Group;
use super::pmu::Pmu;
use super::probes::{Probe, Probes};
use super::processors::Family;
use super::scaling;
use super::traffic::Controllers;
use crate::{Cpu, Placement, Topology, cpus};

/// What a column must count for each step of a probe.
pub struct Expectation {
    pub column: &'static str,
    pub probe: Probe,
    range: RangeInclusive<f64>,
    /// The most that it may count on the loop in cache, as a share of that.
    in_cache: f64,
}

const fn expect(
    column: &'static str,
    probe: Probe,
    low: f64,
    high: f64,
    in_cache: f64,
) -> Expectation {
    Expectation { column, probe, range: low..=high, in_cache }
}

/// The hardware columns. The ranges leave room for a cache that keeps part of the array, for the
/// reads of page walks, and for an unoptimised build.
pub const EXPECTATIONS: [Expectation; 8] = [
    expect("cycles", Probe::Chase, 20.0, 1e5, f64::INFINITY),
    expect("instructions", Probe::Chase, 3.0, 1e3, f64::INFINITY),
    expect("memory_stall_cycles", Probe::Chase, 20.0, 1e5, 0.2),
    expect("llc_loads", Probe::Chase, 0.4, 4.0, 0.05),
    expect("llc_misses", Probe::Chase, 0.4, 3.0, 0.05),
    expect("llc_fills", Probe::Stream, 0.5, 1.6, 0.05),
    expect("dtlb_misses", Probe::Chase, 0.1, 4.0, 0.05),
    expect("branch_misses", Probe::Branches, 0.25, 1.0, 0.05),
];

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
                let chosen = probes.and_then(|probes| expected.choose(&cpu, &core, probes));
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
}

const FILTERED: &str = "as a hypervisor's filter makes it";

impl Expectation {
    /// The first candidate that passes, or why the first of all failed.
    fn choose(&self, cpu: &Cpu, core: &CoreEvents, probes: &mut Probes) -> Result<Sum, String> {
        let mut first_failure = None;
        for mut sum in Family::of(cpu, core.pmu.is_atom()).candidates(self.column) {
            sum.events = sum.events.into_iter().map(|event| core.pmu.own(event)).collect();
            let counts = per_step(&sum, self.probe, core.cpu, probes)
                .and_then(|count| Ok((count, per_step(&sum, Probe::InCache, core.cpu, probes)?)));
            match counts.and_then(|(count, in_cache)| self.judge(&sum, count, in_cache)) {
                Ok(()) => return Ok(sum),
                Err(reason) => _ = first_failure.get_or_insert(reason),
            }
        }
        Err(first_failure.unwrap_or_else(|| format!("no event is known for it on {cpu}")))
    }

    fn judge(&self, sum: &Sum, count: f64, in_cache: f64) -> Result<(), String> {
        let (probe, (low, high)) = (self.probe.name(), self.range.clone().into_inner());
        let fault = if count == 0.0 {
            format!("it stays at 0 on a {probe}, {FILTERED}")
        } else if !self.range.contains(&count) {
            format!("it counts {count:.2} per step of a {probe}, not {low} to {high}")
        } else if in_cache > self.in_cache * count {
            format!(
                "it counts {in_cache:.2} per step of a loop in cache, and {count:.2} of a {probe}"
            )
        } else {
            return Ok(());
        };
        Err(format!("{sum} failed its proof: {fault}"))
    }
}

/// What the events count for each step of a probe on one CPU.
pub fn per_step(sum: &Sum, probe: Probe, cpu: usize, probes: &mut Probes) -> Result<f64, String> {
    let count = |run: &mut dyn FnMut()| {
        let mut group = Group::open(&sum.events)?;
        // Where another program holds counters too, a short probe can miss its turn.
        for _ in 0..50 {
            let tallies = group.count(&mut *run)?;
            let totals = tallies.iter().map(|tally| Some(scaling::scale(&[*tally])?.total));
            if let Some(total) = totals.sum::<Option<f64>>() {
                return Ok(total);
            }
        }
        Err(scaling::never_counted(sum))
    };
    Ok(probes.on_thread(probe, cpu, count)? / probes.steps(probe))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn misses_must_follow_a_chase_and_spare_a_loop_in_cache() {
        let misses = EXPECTATIONS.iter().find(|it| it.column == "llc_misses").unwrap();
        let fault = |count, in_cache| misses.judge(&INSTRUCTIONS.into(), count, in_cache).err();
        assert_eq!(fault(0.9, 0.001), None);
        assert!(fault(0.0, 0.0).unwrap().contains(FILTERED));
        assert!(fault(0.01, 0.0).unwrap().contains("not 0.4 to 3"));
        assert!(fault(1.0, 1.0).unwrap().contains("loop in cache"));
    }
}
