//! Placement and memory policy on hwloc's synthetic machines, and pinning on this one.

use super::*;
use crate::MemoryPolicy;
use crate::system::{field, setting};

const CORE: &str = "l2:2(size=1048576) l1d:1(size=49152) core:1";

/// A core's hardware threads have consecutive numbers.
fn machine(layout: &str, allowed: impl IntoIterator<Item = usize>) -> Hardware {
    let tree = hwlocality::Topology::builder().from_synthetic(layout).unwrap().build().unwrap();
    let allowed = bitmap(&Vec::from_iter(allowed));
    Hardware { tree, allowed, kinds: HashMap::new(), nodes_with_cpus: Vec::new() }
}

/// Two packages, each a NUMA node of two cores with two hardware threads.
fn two_sockets(allowed: impl IntoIterator<Item = usize>) -> Hardware {
    machine(&format!("pack:2 [numa] l3:1(size=8388608) {CORE} pu:2"), allowed)
}

/// The nodes of the default policy and of `bound`, for the first threads of a placement.
fn nodes(hardware: &Hardware, placement: Placement, threads: usize) -> [String; 2] {
    let cpus = &hardware.order(placement)[..threads];
    [MemoryPolicy::Auto, MemoryPolicy::Bound].map(|policy| {
        let (name, _, nodes) = policy.choose(hardware, cpus);
        let nodes: Vec<_> = nodes.iter_set().map(|node| node.to_string()).collect();
        format!("{name} {}", nodes.join(","))
    })
}

#[test]
fn with_smt_physical_cores_come_first_unless_siblings_are_asked_for() {
    let hardware = two_sockets(0..8);
    assert_eq!(hardware.order(Placement::Cores), [0, 2, 4, 6, 1, 3, 5, 7]);
    assert_eq!(hardware.order(Placement::Siblings), [0, 1, 2, 3, 4, 5, 6, 7]);
    let Topology { packages, cores, threads, cores_per_llc, l1, l2, llc, .. } = hardware.describe();
    assert_eq!((packages, cores, threads, cores_per_llc), (2, 4, 8, 2));
    assert_eq!((l1, l2, llc), (48 << 10, 1 << 20, 8 << 20));
    assert_eq!(nodes(&hardware, Placement::Siblings, 4), ["interleaved 0", "bound 0"]);
}

#[test]
fn on_two_sockets_memory_is_interleaved_over_those_that_have_threads() {
    let hardware = two_sockets(0..8);
    assert_eq!(hardware.order(Placement::Packages), [0, 4, 2, 6, 1, 5, 3, 7]);
    assert_eq!(nodes(&hardware, Placement::Cores, 2), ["interleaved 0", "bound 0"]);
    assert_eq!(nodes(&hardware, Placement::Packages, 2), ["interleaved 0,1", "bound 0"]);
    assert_eq!(MemoryPolicy::FirstTouch.choose(&hardware, &[0]).2.weight(), Some(2));
}

#[test]
fn memory_without_cpus_is_left_out_unless_there_is_no_other() {
    let mut hardware =
        machine(&format!("pack:2 [numa] [numa] l3:1(size=8388608) {CORE} pu:2"), 0..8);
    assert_eq!(nodes(&hardware, Placement::Packages, 2), ["interleaved 0,1,2,3", "bound 0,1"]);
    hardware.nodes_with_cpus = vec![0, 2];
    assert_eq!(nodes(&hardware, Placement::Packages, 2), ["interleaved 0,2", "bound 0"]);
}

#[test]
fn with_eight_caches_threads_know_which_one_they_share() {
    let hardware =
        machine(&format!("pack:1 group:4 [numa] l3:2(size=33554432) {CORE} pu:1"), 0..16);
    let domains = |placement| hardware.cache_domains(&hardware.order(placement)[..10]);
    assert_eq!(domains(Placement::Cores), [0, 0, 1, 1, 2, 2, 3, 3, 4, 4]);
    assert_eq!(domains(Placement::Caches), [0, 1, 2, 3, 4, 5, 6, 7, 0, 1]);
    assert_eq!(nodes(&hardware, Placement::Cores, 8), ["interleaved 0,1", "bound 0"]);
    assert_eq!(nodes(&hardware, Placement::Caches, 8), ["interleaved 0,1,2,3", "bound 0"]);
    assert_eq!(hardware.describe().cores_per_llc, 2);
}

/// As on Arm's big.LITTLE parts, the slow cores have the low numbers. Only the fast ones have SMT.
#[test]
fn on_a_hybrid_part_every_placement_takes_like_cores_first() {
    let layout = format!("pack:1 [numa] l3:1(size=8388608) group:2 {CORE} pu:2");
    let mut hardware = machine(&layout, [0, 2, 4, 5, 6, 7]);
    hardware.kinds = (0..8).map(|cpu| (cpu, u32::from(cpu >= 4))).collect();
    assert_eq!(hardware.order(Placement::Cores), [4, 6, 5, 7, 0, 2]);
    for (_, placement) in Placement::NAMED {
        assert!(hardware.order(placement)[..4].iter().all(|&cpu| cpu >= 4), "{placement:?}");
    }
    assert_eq!(hardware.describe().slower_threads, 2);
    assert_eq!(nodes(&hardware, Placement::Cores, 6), ["interleaved 0", "bound 0"]);
}

#[test]
fn only_allowed_cpus_and_their_nodes_are_counted_and_used() {
    let hardware = two_sockets([4, 5, 7]);
    assert_eq!(hardware.order(Placement::Cores), [4, 7, 5]);
    assert_eq!(hardware.order(Placement::Packages), [4, 7, 5]);
    let Topology { packages, numa_nodes, cores, threads, .. } = hardware.describe();
    assert_eq!((packages, numa_nodes, cores, threads), (1, 1, 2, 3));
    assert_eq!(nodes(&hardware, Placement::Cores, 3), ["interleaved 1", "bound 1"]);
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
