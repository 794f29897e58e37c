//! Cores and caches as hwloc sees them, within the CPUs that this process may use, and pinning.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use cachewalk_base::error::{Error, Result};
use hwlocality::bitmap::BitmapIndex;
use hwlocality::cpu::binding::CpuBindingFlags;
use hwlocality::cpu::cpuset::CpuSet;
use hwlocality::memory::nodeset::NodeSet;
use hwlocality::object::TopologyObject;
use hwlocality::object::attributes::{CacheAssociativity, CacheAttributes, ObjectAttributes};
use hwlocality::object::types::ObjectType;
use rayon::{ThreadPool, ThreadPoolBuilder};
use serde::{Deserialize, Serialize};

use super::counters::Pmu;
use super::system;

/// The order in which threads take hardware threads. Where cores differ, each takes all of the
/// fastest kind first, so that as many threads as possible run alike.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize,
)]
#[serde(rename_all = "lowercase")]
pub enum Placement {
    /// One on every physical core before any core takes a second.
    #[default]
    Cores,
    /// All of a core's hardware threads before the next core.
    Siblings,
    /// As `Cores`, but going round the packages.
    Packages,
    /// As `Cores`, but going round the last-level caches.
    Caches,
}

impl Placement {
    pub const NAMED: [(&str, Self); 4] = [
        ("cores", Self::Cores),
        ("siblings", Self::Siblings),
        ("packages", Self::Packages),
        ("caches", Self::Caches),
    ];

    pub fn name(self) -> &'static str {
        Self::NAMED[self as usize].0
    }
}

/// The CPUs that a process may use, and the advertised sizes in bytes of the first one's caches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Topology {
    pub packages: usize,
    pub numa_nodes: usize,
    pub cores: usize,
    pub threads: usize,
    /// Those on cores that are slower than the machine's fastest kind.
    pub slower_threads: usize,
    pub l1: usize,
    pub l2: usize,
    pub llc: usize,
    /// The cores that share that last-level cache.
    pub cores_per_llc: usize,
    pub ways: usize,
    pub line: usize,
    /// False if the machine hides a cache's size, and a typical one stands in.
    pub caches_known: bool,
}

impl Topology {
    /// Of this process.
    pub fn detect() -> Result<Self> {
        Ok(Hardware::get()?.describe())
    }

    /// The bytes of all the last-level caches together.
    pub fn all_llcs(&self) -> usize {
        self.llc * self.cores.div_ceil(self.cores_per_llc.max(1))
    }
}

/// The system's number for the CPU of each of `threads` threads. Beyond the allowed CPUs, they
/// start again from the first.
pub fn cpus(threads: usize, placement: Placement) -> Result<Vec<usize>> {
    Ok(Hardware::get()?.order(placement).into_iter().cycle().take(threads).collect())
}

/// For each of these CPUs, a number that is the same for those that share a last-level cache.
pub fn cache_domains(cpus: &[usize]) -> Result<Vec<usize>> {
    Ok(Hardware::get()?.cache_domains(cpus))
}

/// Binds the calling thread to one CPU.
pub(super) fn pin(cpu: usize) -> Result<()> {
    Hardware::get()?.pin(cpu)
}

/// A pool whose threads are bound to [`cpus`], one each.
pub fn pinned_pool(threads: usize, placement: Placement) -> Result<Arc<ThreadPool>> {
    if threads == 0 {
        return Err(Error::input("the number of threads must be at least 1"));
    }
    let (hardware, cpus) = (Hardware::get()?, cpus(threads, placement)?);
    let pool = ThreadPoolBuilder::new()
        .num_threads(threads)
        .thread_name(|index| format!("engine-{index}"))
        .build()
        .map_err(|cause| Error::failed(format!("cannot start {threads} threads: {cause}")))?;
    pool.broadcast(|thread| hardware.pin(cpus[thread.index()]))
        .into_iter()
        .collect::<Result<()>>()?;
    Ok(Arc::new(pool))
}

pub(super) struct Hardware {
    pub tree: hwlocality::Topology,
    /// Never empty.
    allowed: CpuSet,
    /// By CPU, on a machine with several kinds of core. The faster kind has the greater number.
    kinds: HashMap<usize, u32>,
    /// The NUMA nodes that have CPUs. hwloc places CXL and high-bandwidth memory beside them.
    nodes_with_cpus: Vec<usize>,
}

/// Capacities are used only where the PMUs do not tell. On Intel they also differ among like cores.
fn core_kinds() -> HashMap<usize, u32> {
    let pmus = Pmu::of_cores();
    let is_intel = pmus.iter().any(Pmu::is_atom);
    let kind = |pmu: &Pmu, cpu| match is_intel {
        true => u32::from(!pmu.is_atom()),
        false => system::capacity(cpu).unwrap_or(0),
    };
    let cpus = pmus.iter().flat_map(|pmu| pmu.cpus.iter().flatten().map(move |&cpu| (pmu, cpu)));
    cpus.map(|(pmu, cpu)| (cpu, kind(pmu, cpu))).collect()
}

impl Hardware {
    /// Loaded once, before any thread is pinned.
    pub fn get() -> Result<&'static Self> {
        static HARDWARE: OnceLock<Result<Hardware, String>> = OnceLock::new();
        let hardware = HARDWARE.get_or_init(Self::load).as_ref();
        hardware.map_err(|cause| Error::failed(format!("hwloc cannot find the CPUs: {cause}")))
    }

    fn load() -> Result<Self, String> {
        let tree = hwlocality::Topology::new().map_err(|cause| cause.to_string())?;
        let allowed = tree.cpu_binding(CpuBindingFlags::PROCESS).map_err(|e| e.to_string())?;
        let listed = system::setting("/sys/devices/system/node/has_cpu");
        let nodes_with_cpus = listed.and_then(|list| system::cpu_list(&list)).unwrap_or_default();
        let hardware = Self { tree, allowed, kinds: core_kinds(), nodes_with_cpus };
        if hardware.cores().is_empty() {
            return Err("this process is bound to none that it knows".into());
        }
        Ok(hardware)
    }

    fn allowed_objects(&self, kind: ObjectType) -> impl Iterator<Item = &TopologyObject> {
        let objects = self.tree.objects_with_type(kind);
        objects.filter(|object| object.cpuset().is_some_and(|set| set.intersects(&self.allowed)))
    }

    /// The allowed hardware threads of each core. Neighbours in the list are near in the machine.
    fn cores(&self) -> Vec<Vec<&TopologyObject>> {
        let core = |thread: &TopologyObject| {
            let core = thread.first_ancestor_with_type(ObjectType::Core);
            core.unwrap_or(thread).global_persistent_index()
        };
        let threads: Vec<_> = self.allowed_objects(ObjectType::PU).collect();
        let mut cores: Vec<_> =
            threads.chunk_by(|a, b| core(a) == core(b)).map(<[_]>::to_vec).collect();
        cores.sort_by_key(|core| Reverse(self.kind(core[0])));
        cores
    }

    fn kind(&self, thread: &TopologyObject) -> Option<u32> {
        self.kinds.get(&thread.os_index()?).copied()
    }

    fn order(&self, placement: Placement) -> Vec<usize> {
        // How many cores of this kind have come before, in the same package or cache.
        let (mut earlier, mut threads) = (HashMap::new(), Vec::new());
        for core in self.cores() {
            let domain = match placement {
                Placement::Packages => core[0].first_ancestor_with_type(ObjectType::Package),
                Placement::Caches => data_caches(core[0]).last().map(|(cache, _)| *cache),
                Placement::Cores | Placement::Siblings => None,
            };
            let kind = Reverse(self.kind(core[0]));
            let key = (kind, domain.map(TopologyObject::global_persistent_index));
            let round: &mut usize = earlier.entry(key).or_default();
            for (place_in_core, thread) in core.iter().enumerate() {
                let wave = if placement == Placement::Siblings { 0 } else { place_in_core };
                threads.extend(thread.os_index().map(|cpu| ((kind, wave, *round), cpu)));
            }
            *round += 1;
        }
        threads.sort_by_key(|(key, _)| *key);
        threads.into_iter().map(|(_, cpu)| cpu).collect()
    }

    fn cache_domains(&self, cpus: &[usize]) -> Vec<usize> {
        let mut numbers = HashMap::new();
        let number = |&cpu: &usize| {
            let caches = self.tree.pu_with_os_index(cpu).map(data_caches).unwrap_or_default();
            let last = caches.last().filter(|(_, cache)| cache.depth() > 1);
            let next = numbers.len();
            *numbers.entry(last.map(|(cache, _)| cache.global_persistent_index())).or_insert(next)
        };
        cpus.iter().map(number).collect()
    }

    /// The NUMA nodes of these CPUs. Nodes without CPUs count only where they have no other.
    pub fn nodes_of(&self, cpus: &[usize]) -> NodeSet {
        let near = NodeSet::from_cpuset(&self.tree, &bitmap::<CpuSet>(cpus));
        let own = &near & bitmap::<NodeSet>(&self.nodes_with_cpus);
        if own.is_empty() { near } else { own }
    }

    fn pin(&self, cpu: usize) -> Result<()> {
        let bound = self.tree.bind_cpu(&bitmap::<CpuSet>(&[cpu]), CpuBindingFlags::THREAD);
        bound.map_err(|cause| Error::failed(format!("cannot pin a thread to CPU {cpu}: {cause}")))
    }

    fn describe(&self) -> Topology {
        let cores = self.cores();
        let caches = data_caches(cores[0][0]);
        let size = |cache: &CacheAttributes| cache.size().map(|bytes| bytes.get() as usize);
        let level = |depth| caches.iter().find(|(_, cache)| cache.depth() == depth);
        let [l1, l2] = [1, 2].map(|depth| level(depth).and_then(|(_, cache)| size(cache)));
        let last = caches.last().filter(|(_, cache)| cache.depth() > 1);
        let llc = last.and_then(|(_, cache)| size(cache));
        let shares_llc = |core: &&Vec<&TopologyObject>| {
            last.is_none_or(|(object, _)| core[0].is_in_subtree(object))
        };

        Topology {
            packages: self.allowed_objects(ObjectType::Package).count().max(1),
            numa_nodes: self.allowed_objects(ObjectType::NUMANode).count().max(1),
            cores: cores.len(),
            threads: cores.iter().map(Vec::len).sum(),
            slower_threads: (cores.iter().flatten())
                .filter(|thread| self.kind(thread) < self.kind(cores[0][0]))
                .count(),
            l1: l1.unwrap_or(32 << 10),
            l2: l2.unwrap_or(512 << 10),
            llc: llc.unwrap_or(32 << 20),
            cores_per_llc: cores.iter().filter(shares_llc).count(),
            ways: match last.map(|(_, cache)| cache.associativity()) {
                Some(CacheAssociativity::Ways(ways)) => ways.get(),
                _ => 16,
            },
            line: last.and_then(|(_, cache)| cache.line_size()).map_or(64, usize::from),
            caches_known: l1.and(l2).and(llc).is_some(),
        }
    }
}

fn bitmap<Set: FromIterator<BitmapIndex>>(numbers: &[usize]) -> Set {
    numbers.iter().filter_map(|&number| number.try_into().ok()).collect()
}

/// The caches that a hardware thread reads data through, nearest first.
fn data_caches(thread: &TopologyObject) -> Vec<(&TopologyObject, &CacheAttributes)> {
    let caches = thread.ancestors().filter(|object| object.object_type().is_cpu_data_cache());
    caches
        .filter_map(|object| match object.attributes()? {
            ObjectAttributes::Cache(cache) => Some((object, cache)),
            _ => None,
        })
        .collect()
}

#[cfg(test)]
mod tests;
