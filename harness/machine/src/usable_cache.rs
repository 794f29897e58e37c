//! How much of the last-level cache really serves random reads. Neighbours on a shared machine
//! take much of it, so the advertised size would give blocks that do not fit.

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

use cachewalk_base::error::Result;
use cachewalk_base::say;
use cachewalk_engines::options::format_bytes;
use serde::{Deserialize, Serialize};

use super::memory_speed::{Probe, ReadCost};
use super::{Cpu, Placement, Topology, Usage};

/// A working set fits while its reads cost no more than this share of the way from hit to miss.
const TOLERATED_MISSES: f64 = 0.3;
/// Curves, of about a second each, that must give the same size.
const AGREEING: usize = 4;
const MOST_CURVES: usize = 16;
/// After this many curves for which other programs had the CPUs, measuring on is pointless.
const MOST_UNDER_LOAD: usize = 3;

/// The size of last-level cache that engines are told by default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct UsableCache {
    pub bytes: usize,
    /// False if it is only assumed, as a quarter of the advertised size.
    pub measured: bool,
}

/// The outcome of measuring it.
pub struct CacheSurvey {
    pub usable: UsableCache,
    /// A curve that gave this size.
    pub costs: Vec<ReadCost>,
    /// Why it must not be remembered, if it must not.
    pub doubt: Option<&'static str>,
}

impl CacheSurvey {
    /// Measures curve after curve, until the estimate is stable.
    pub fn take(probe: &Probe, topology: &Topology) -> Result<Self> {
        let (own, cpus) = (std::process::id(), super::cpus(probe.threads(), Placement::Cores)?);
        Ok(Self::of_curves(topology, || {
            let before = Usage::now(own, &cpus);
            let costs = probe.random_reads();
            let waiting = Usage::now(own, &cpus).since(&before).waiting_share;
            (costs, waiting.is_some_and(|share| share > Usage::MOST_WAITING))
        }))
    }

    /// `curve` also says whether it was taken under load. A neighbour's busy spell only shrinks the
    /// cache, so a size does not stand while two curves have shown a greater one.
    fn of_curves(topology: &Topology, mut curve: impl FnMut() -> (Vec<ReadCost>, bool)) -> Self {
        let (mut calm, mut loaded) = (Vec::<Self>::new(), Vec::new());
        while calm.len() < MOST_CURVES && loaded.len() < MOST_UNDER_LOAD {
            let (costs, under_load) = curve();
            let survey =
                Self { usable: UsableCache::from_costs(&costs, topology), costs, doubt: None };
            if under_load { &mut loaded } else { &mut calm }.push(survey);
            calm.sort_by_key(|survey| {
                std::cmp::Reverse((survey.usable.measured, survey.usable.bytes))
            });
            if calm.len() > AGREEING && calm[1].usable == calm[AGREEING].usable {
                return calm.swap_remove(1);
            }
        }
        match calm.len() {
            MOST_CURVES => Self { doubt: Some("it did not settle"), ..calm.swap_remove(AGREEING) },
            _ => Self {
                doubt: Some("other programs were running"),
                ..calm.into_iter().chain(loaded).next().expect("a curve was taken")
            },
        }
    }
}

impl UsableCache {
    pub(super) fn recall_or_measure(cpu: &Cpu, topology: &Topology) -> Result<Self> {
        if let Some(known) = memo(cpu, topology).and_then(|path| recall(&path, topology)) {
            return Ok(known);
        }
        // An unoptimised loop is slower than the memory that it would measure.
        if !crate::OPTIMISED {
            return Ok(Self::assumed(topology));
        }
        if std::io::stderr().is_terminal() {
            say!("measuring this machine's usable cache, once");
        }
        let CacheSurvey { usable, doubt, .. } =
            CacheSurvey::take(&Probe::new(topology)?, topology)?;
        match doubt {
            Some(doubt) => {
                say!("note: the usable cache ({usable}) is not remembered: {doubt}")
            }
            // Without a writable cache folder the next run simply measures again.
            None => drop(usable.remember(cpu, topology)),
        }
        Ok(usable)
    }

    fn assumed(topology: &Topology) -> Self {
        Self { bytes: (topology.llc / 4).max(topology.l2), measured: false }
    }

    /// The largest working set that is still read at about the cache's speed. Only powers of two
    /// count, since finer steps would follow the noise.
    fn from_costs(costs: &[ReadCost], topology: &Topology) -> Self {
        // Noise only adds time, and no set is dearer than a larger one.
        let cost_from = |size: usize| {
            let larger = costs.iter().filter(|cost| cost.working_set >= size);
            larger.map(|cost| cost.nanoseconds).reduce(f64::min)
        };
        let hit = cost_from((2 * topology.l2).min(topology.llc / 2));
        let miss = costs.last().and_then(|largest| cost_from(largest.working_set));
        let Some((hit, miss)) = hit.zip(miss).filter(|(hit, miss)| *miss > 1.5 * hit) else {
            return Self::assumed(topology);
        };
        let limit = hit + TOLERATED_MISSES * (miss - hit);
        let fitting = costs
            .iter()
            .filter(|cost| cost.nanoseconds <= limit && cost.working_set.is_power_of_two());
        let largest = fitting.map(|cost| cost.working_set).max().unwrap_or(0);
        Self { bytes: largest.min(topology.llc).max(topology.l2), measured: true }
    }

    /// Keeps a measured size for later runs on this kind of machine.
    pub fn remember(self, cpu: &Cpu, topology: &Topology) -> std::io::Result<()> {
        let Some(path) = memo(cpu, topology).filter(|_| self.measured) else { return Ok(()) };
        let folder = path.parent().expect("the memo is inside the cache folder");
        std::fs::create_dir_all(folder)?;
        let mut file = tempfile::NamedTempFile::new_in(folder)?;
        writeln!(file, "{}", self.bytes)?;
        file.persist(path).map(drop).map_err(|failure| failure.error)
    }
}

impl std::fmt::Display for UsableCache {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let basis = if self.measured { "measured" } else { "assumed" };
        write!(f, "{} {basis}", format_bytes(self.bytes as u64))
    }
}

/// The nodes of a cluster may share one cache folder, so each kind of machine has its own file.
fn memo(cpu: &Cpu, topology: &Topology) -> Option<PathBuf> {
    let kind = format!("{cpu} {} {} {}", topology.l2, topology.llc, topology.cores_per_llc);
    let name = format!("usable-llc-v2-{:016x}", xxhash_rust::xxh3::xxh3_64(kind.as_bytes()));
    Some(cachewalk_base::cache_folder().ok()?.join("machine").join(name))
}

fn recall(path: &Path, topology: &Topology) -> Option<UsableCache> {
    let bytes = super::system::setting(path)?.parse().ok()?;
    let plausible = topology.l2..=topology.llc.max(topology.l2);
    plausible.contains(&bytes).then_some(UsableCache { bytes, measured: true })
}

#[cfg(test)]
mod tests {
    use super::*;

    const MIB: usize = 1 << 20;

    fn topology() -> Topology {
        Topology { l2: MIB, llc: 32 * MIB, ..Topology::default() }
    }

    /// The estimate from costs at 1, 2, 4 ... 128 MiB.
    fn usable(nanoseconds: [f64; 8]) -> (usize, bool) {
        let cost = |i: usize| ReadCost { working_set: MIB << i, nanoseconds: nanoseconds[i] };
        let usable = UsableCache::from_costs(&(0..8).map(cost).collect::<Vec<_>>(), &topology());
        (usable.bytes / MIB, usable.measured)
    }

    #[test]
    fn the_usable_size_is_where_the_cost_leaves_its_plateau() {
        assert_eq!(usable([0.3, 0.5, 0.6, 0.8, 1.5, 2.8, 3.0, 3.1]), (8, true));
        assert_eq!(usable([0.3, 0.5, 0.5, 0.5, 0.5, 0.6, 0.7, 3.1]), (32, true));
    }

    #[test]
    fn a_disturbed_timing_does_not_shrink_it() {
        assert_eq!(usable([0.3, 9.0, 2.5, 0.8, 1.5, 2.8, 3.0, 3.1]), (8, true));
    }

    /// The outcome, and the curves that it took, where these are the sizes in MiB that they show.
    fn survey(sizes: &[usize], under_load: bool) -> (usize, bool, usize) {
        let mut taken = 0;
        let survey = CacheSurvey::of_curves(&topology(), || {
            let edge = sizes[taken % sizes.len()] * MIB;
            let cost = |i: usize| ReadCost {
                working_set: MIB << i,
                nanoseconds: if MIB << i <= edge { 1.0 } else { 9.0 },
            };
            taken += 1;
            ((0..8).map(cost).collect(), under_load)
        });
        (survey.usable.bytes / MIB, survey.doubt.is_none(), taken)
    }

    #[test]
    fn curves_are_taken_until_they_agree_and_load_is_not_remembered() {
        assert_eq!(survey(&[8], false), (8, true, 5));
        assert_eq!(survey(&[2, 4, 8, 8, 16, 8, 8], false), (8, true, 7));
        assert_eq!(survey(&[16, 8, 4, 4, 4, 4, 4, 4], false), (4, false, 16));
        assert_eq!(survey(&[8], true), (8, false, 3));
    }

    #[test]
    fn a_flat_curve_measures_nothing() {
        assert_eq!(usable([2.0; 8]), (8, false));
    }

    #[test]
    fn a_damaged_memo_is_not_believed() {
        let file = tempfile::NamedTempFile::new().unwrap();
        for (text, bytes) in [("4194304\n", Some(4 * MIB)), ("41", None), ("", None), ("x", None)] {
            std::fs::write(&file, text).unwrap();
            assert_eq!(recall(file.path(), &topology()).map(|usable| usable.bytes), bytes);
        }
    }
}
