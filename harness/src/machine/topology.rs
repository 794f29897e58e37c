//! Cores and caches as hwloc sees them, within the CPUs that this process may use, and pinning.

use std::sync::{Arc, OnceLock};

use hwlocality::cpu::binding::CpuBindingFlags;
use hwlocality::cpu::cpuset::CpuSet;
use hwlocality::object::TopologyObject;
use hwlocality::object::attributes::{CacheAssociativity, CacheAttributes, ObjectAttributes};
use hwlocality::object::types::ObjectType;
use rayon::{ThreadPool, ThreadPoolBuilder};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// The order in which threads take hardware threads.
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
}

/// The CPUs that a process may use, and the advertised sizes in bytes of the first one's caches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Topology {
    pub packages: usize,
    pub numa_nodes: usize,
    pub cores: usize,
    pub threads: usize,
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
}

/// The system's number for the CPU of each of `threads` threads. Beyond the allowed CPUs, they
/// start again from the first.
pub fn cpus(threads: usize, placement: Placement) -> Result<Vec<usize>> {
    Ok(Hardware::get()?.order(placement).into_iter().cycle().take(threads).collect())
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

struct Hardware {
    tree: hwlocality::Topology,
    /// Never empty.
    allowed: CpuSet,
}

impl Hardware {
    /// Loaded once, before any thread is pinned.
    fn get() -> Result<&'static Self> {
        static HARDWARE: OnceLock<Result<Hardware, String>> = OnceLock::new();
        let hardware = HARDWARE.get_or_init(Self::load).as_ref();
        hardware.map_err(|cause| Error::failed(format!("hwloc cannot find the CPUs: {cause}")))
    }

    fn load() -> Result<Self, String> {
        let tree = hwlocality::Topology::new().map_err(|cause| cause.to_string())?;
        let allowed = tree.cpu_binding(CpuBindingFlags::PROCESS).map_err(|e| e.to_string())?;
        let hardware = Self { tree, allowed };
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
        threads.chunk_by(|a, b| core(a) == core(b)).map(<[_]>::to_vec).collect()
    }

    fn order(&self, placement: Placement) -> Vec<usize> {
        let cores = self.cores();
        let mut threads: Vec<_> = cores.iter().flat_map(|core| core.iter().enumerate()).collect();
        if placement == Placement::Cores {
            threads.sort_by_key(|(place_in_core, _)| *place_in_core);
        }
        threads.iter().filter_map(|(_, thread)| thread.os_index()).collect()
    }

    fn pin(&self, cpu: usize) -> Result<()> {
        let mut set = CpuSet::new();
        set.set(cpu);
        let bound = self.tree.bind_cpu(&set, CpuBindingFlags::THREAD);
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
mod tests {
    use super::*;
    use crate::machine::system::{field, setting};

    /// Two packages of two cores, whose two hardware threads have consecutive numbers.
    fn two_packages(allowed: &[usize]) -> Hardware {
        let layout = "pack:2 l3:1(size=8388608) l2:2(size=1048576) l1d:1(size=49152) core:1 pu:2";
        let tree = hwlocality::Topology::builder().from_synthetic(layout).unwrap().build().unwrap();
        let mut set = CpuSet::new();
        allowed.iter().for_each(|&cpu| set.set(cpu));
        Hardware { tree, allowed: set }
    }

    #[test]
    fn physical_cores_come_first_unless_siblings_are_asked_for() {
        let hardware = two_packages(&[0, 1, 2, 3, 4, 5, 6, 7]);
        assert_eq!(hardware.order(Placement::Cores), [0, 2, 4, 6, 1, 3, 5, 7]);
        assert_eq!(hardware.order(Placement::Siblings), [0, 1, 2, 3, 4, 5, 6, 7]);
        let Topology { packages, cores, threads, cores_per_llc, l1, l2, llc, .. } =
            hardware.describe();
        assert_eq!((packages, cores, threads, cores_per_llc), (2, 4, 8, 2));
        assert_eq!((l1, l2, llc), (48 << 10, 1 << 20, 8 << 20));
    }

    #[test]
    fn only_allowed_cpus_are_counted_and_used() {
        let hardware = two_packages(&[4, 5, 7]);
        assert_eq!(hardware.order(Placement::Cores), [4, 7, 5]);
        let Topology { packages, cores, threads, .. } = hardware.describe();
        assert_eq!((packages, cores, threads), (1, 2, 3));
    }

    #[test]
    fn each_thread_of_a_pool_is_bound_to_its_own_cpu() {
        let threads = Topology::detect().unwrap().threads + 1;
        let bound = pinned_pool(threads, Placement::Cores).unwrap().broadcast(|_| {
            let status = setting("/proc/thread-self/status").unwrap();
            field(&status, "Cpus_allowed_list").unwrap().parse::<usize>().unwrap()
        });
        assert_eq!(bound, cpus(threads, Placement::Cores).unwrap());
        assert_eq!(bound[0], bound[threads - 1]);
    }
}
