//! Measuring the usable cache from curves of cost against working set.

use std::cmp::Ordering;
use std::f64::consts::SQRT_2;

use cachewalk_base::error::Result;
use cachewalk_engines::options::format_bytes;
use serde::{Deserialize, Serialize};

use crate::memory_speed::{self, Probe, ReadCost};
use crate::scheduler::Usage;
use crate::topology::{self, Placement, Topology};

/// A working set fits while its reads cost no more than this share of the way from hit to miss.
const TOLERATED_MISSES: f64 = 0.3;
/// A measurement is the median of this many curves, taken while no other program ran.
const CURVES: usize = 9;
/// A remembered size is replaced once this many of them find it too small, or as many too large.
const REPLACING: usize = 7;

/// The size of last-level cache that engines are told by default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct UsableCache {
    pub bytes: usize,
    /// False if it is only assumed, as a quarter of the advertised size.
    pub measured: bool,
}

impl UsableCache {
    pub fn assumed(topology: &Topology) -> Self {
        Self { bytes: (topology.llc / 4).max(topology.l2), measured: false }
    }

    /// The largest power of two below a curve's knee. Finer steps would follow the noise.
    fn below(knee: f64, topology: &Topology) -> Self {
        let bytes: usize = 1 << (knee as usize).max(1).ilog2();
        Self { bytes: bytes.min(topology.llc).max(topology.l2), measured: true }
    }

    /// Whether this size is too small or too large for a knee, by more than half a doubling. With
    /// this hysteresis, a knee near a power of two does not flip the size from run to run.
    fn against(self, knee: f64, topology: &Topology) -> Ordering {
        let [least, most] = [knee / SQRT_2, knee * SQRT_2].map(|it| Self::below(it, topology));
        self.bytes.cmp(&self.bytes.clamp(least.bytes, most.bytes))
    }
}

impl std::fmt::Display for UsableCache {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let basis = if self.measured { "measured" } else { "assumed" };
        write!(f, "{} {basis}", format_bytes(self.bytes as u64))
    }
}

/// The outcome of measuring.
pub struct CacheSurvey {
    /// The size to use from now on.
    pub usable: UsableCache,
    /// The median curve, or the last one where the survey stopped early.
    pub costs: Vec<ReadCost>,
    /// Why nothing could be measured, if so.
    pub failure: Option<&'static str>,
}

impl CacheSurvey {
    /// Measures on the cores that share one last-level cache. `known` is the size in use so far.
    pub fn take(topology: &Topology, memory_bytes: u64, known: UsableCache) -> Result<Self> {
        let pool = topology::pinned_pool(topology.cores_per_llc, Placement::Cores)?;
        let bytes = memory_speed::beyond(topology.llc).min(memory_bytes as usize / 4);
        let probe = Probe::new(topology, pool, bytes);
        // A program on a core's other hardware thread takes cache too, yet makes nobody wait.
        let mut cpus = topology::cpus(topology.threads, Placement::Cores)?;
        let mut domains = topology::cache_domains(&cpus)?.into_iter();
        cpus.retain(|_| domains.next() == Some(0));
        let usage = || Usage::now(std::process::id(), &cpus);
        Ok(Self::of_curves(topology, known, || {
            let (before, costs) = (usage(), probe.random_reads());
            let contention = usage().since(&before);
            let mut shares = [contention.waiting_share, contention.others_share].into_iter();
            (costs, shares.any(|share| share > Some(Usage::MOST_WAITING)))
        }))
    }

    /// Takes curves until the outcome is settled. `curve` also says whether other programs ran.
    pub(super) fn of_curves(
        topology: &Topology,
        known: UsableCache,
        mut curve: impl FnMut() -> (Vec<ReadCost>, bool),
    ) -> Self {
        let (mut calm, mut verdicts, mut busy) = (Vec::new(), Vec::new(), 0);
        while calm.len() < CURVES {
            let (costs, is_busy) = curve();
            if is_busy {
                busy += 1;
                if busy > calm.len() + 1 {
                    return Self {
                        usable: known,
                        costs,
                        failure: Some("other programs are running"),
                    };
                }
                continue;
            }
            let knee = knee(&costs, topology);
            verdicts.push(knee.map(|knee| known.against(knee, topology)));
            let found = |side| verdicts.iter().filter(|verdict| **verdict == Some(side)).count();
            let against = found(Ordering::Less).max(found(Ordering::Greater));
            if known.measured && verdicts.len() - against > CURVES - REPLACING {
                return Self { usable: known, costs, failure: None };
            }
            calm.push((knee, costs));
        }
        calm.sort_by_key(|(knee, _)| knee.map(|knee| knee as usize));
        let (knee, costs) = calm.swap_remove(CURVES / 2);
        let usable = knee.map_or(known, |knee| UsableCache::below(knee, topology));
        let failure = knee.is_none().then_some("reads cost about the same in any working set");
        Self { usable, costs, failure }
    }
}

/// The working set, in bytes, at which reads stop costing about as much as hits. It is
/// interpolated between the measured sizes.
pub(super) fn knee(costs: &[ReadCost], topology: &Topology) -> Option<f64> {
    // Noise only adds time, and no set is dearer than a larger one.
    let cost_from = |size: usize| {
        let larger = costs.iter().filter(|cost| cost.working_set >= size);
        larger.map(|cost| cost.nanoseconds).reduce(f64::min)
    };
    let hit = cost_from((2 * topology.l2).min(topology.llc / 2))?;
    let miss = Some(costs.last()?.nanoseconds).filter(|miss| *miss > 1.5 * hit)?;
    let limit = hit + TOLERATED_MISSES * (miss - hit);
    let last = costs.iter().rposition(|cost| cost.nanoseconds <= limit)?;
    let (fits, next) = (costs[last], costs[last + 1].working_set);
    let part = (limit - fits.nanoseconds) / (cost_from(next)? - fits.nanoseconds);
    Some(fits.working_set as f64 + part * (next - fits.working_set) as f64)
}
