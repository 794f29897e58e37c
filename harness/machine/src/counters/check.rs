//! Our counts beside those of `perf stat`, on the same probes.

use std::io::{Read, Write};
use std::process::{Command, Stdio};

use cachewalk_base::error::Result;

use super::events::{self, Event, RAW, Sum};
use super::expectation::EXPECTATIONS;
use super::pmu::Pmu;
use super::probes::{Probe, Probes};
use super::proof::Proven;

/// Enough that starting and stopping are a negligible part of what perf counts.
const RUNS: usize = 8;
/// Misses and times vary this much between two runs of a probe.
const TOLERANCE: f64 = 0.25;

/// One column on one kind of core.
pub struct Comparison {
    pub column: &'static str,
    pub pmu: String,
    pub probe: &'static str,
    /// Per step of the probe: ours, and perf's with the events as it was given them.
    pub counts: Result<(f64, f64, String), String>,
}

impl Comparison {
    /// Whether both counted, and differently.
    pub fn differs(&self) -> bool {
        self.counts.as_ref().is_ok_and(|(ours, perfs, _)| (ours - perfs).abs() > TOLERANCE * perfs)
    }
}

/// Every hardware column, and CPU time, which shows on any machine that the method works.
pub fn against_perf(proven: &Proven) -> Result<Vec<Comparison>> {
    let (mut probes, mut all) = (Probes::new()?, Vec::new());
    for core in &proven.cores {
        let hardware = EXPECTATIONS
            .iter()
            .map(|it| (it.column, it.counts[0], core.columns[it.column].clone()));
        let clock = ("cpu_seconds", Probe::Chase, Ok(Sum::from(events::TASK_CLOCK)));
        for (column, probe, sum) in hardware.chain([clock]) {
            let counts = sum.and_then(|sum| {
                let ours = (0..RUNS).map(|_| probes.per_step(&sum, probe, core.cpu));
                let ours = ours.sum::<Result<f64, String>>()? / RUNS as f64;
                // perf's own code for a name checks ours, where it has the name.
                let mut count = |by_name| {
                    let spelt: Vec<_> =
                        sum.events.iter().map(|it| spell(it, &core.pmu, by_name)).collect();
                    let total = probes.on_thread(probe, core.cpu, |run| perf_stat(&spelt, run))?;
                    Ok((ours, total / RUNS as f64 / probes.steps(probe), spelt.join(" + ")))
                };
                count(true).or_else(|_: String| count(false))
            });
            all.push(Comparison {
                column,
                pmu: core.pmu.name.clone(),
                probe: probe.name(),
                counts,
            });
        }
    }
    Ok(all)
}

/// An event for `perf stat -e`, in user code only.
fn spell(event: &Event, pmu: &Pmu, by_name: bool) -> String {
    let (name, config) = (&event.name, event.config[0]);
    match event.kind {
        events::SOFTWARE => name.to_string(),
        RAW.. if !by_name || name.contains('/') => format!("{}/config={config:#x}/u", pmu.name),
        _ if pmu.cpus.is_some() => format!("{}/{name}/u", pmu.name),
        _ => format!("{name}:u"),
    }
}

/// The sum that `perf stat` counts on the calling thread over some runs. Its command is `cat`, whose
/// echo shows that counting has begun, and whose end stops it.
fn perf_stat(events: &[String], run: &mut dyn FnMut()) -> Result<f64, String> {
    let mut count = || {
        let thread = std::fs::read_link("/proc/thread-self")?;
        let mut perf = Command::new("perf");
        perf.args(["stat", "-x", ";", "-t"]).arg(thread.file_name().unwrap_or_default());
        perf.args(events.iter().flat_map(|event| ["-e", event])).args(["--", "cat"]);
        perf.env("LC_ALL", "C").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut perf = perf.spawn()?;
        let (to, from) =
            (perf.stdin.as_mut().expect("piped"), perf.stdout.as_mut().expect("piped"));
        if to.write_all(b"\n").and_then(|()| from.read_exact(&mut [0])).is_ok() {
            (0..RUNS).for_each(|_| run());
        }
        perf.wait_with_output()
    };
    let output = count().map_err(|cause| format!("perf cannot be run: {cause}"))?;
    let log = String::from_utf8_lossy(&output.stderr);
    let counts: Vec<_> = log.lines().filter_map(value).collect();
    if counts.len() != events.len() {
        return Err(format!("perf counted nothing: {}", log.lines().next().unwrap_or_default()));
    }
    Ok(counts.iter().sum())
}

/// The count on a line of `perf stat -x`, which gives a time in milliseconds.
fn value(line: &str) -> Option<f64> {
    let [count, unit, ..] = line.split(';').collect::<Vec<_>>()[..] else { return None };
    Some(count.parse::<f64>().ok()? * if unit == "msec" { 1e6 } else { 1.0 })
}
