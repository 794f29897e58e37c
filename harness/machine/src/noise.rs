//! Settings of a machine that disturb measurements, and their remedies.

use crate::description::Machine;

/// One source of noise.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Noise {
    pub cause: String,
    pub remedy: &'static str,
}

impl Machine {
    /// What would disturb a run on this machine as it was examined.
    pub fn noise(&self) -> Vec<Noise> {
        let topology = &self.topology;
        let when = |found: bool, cause: &str| found.then(|| cause.to_owned());
        let load = self.load.filter(|load| *load > (topology.threads as f64 / 10.0).max(0.5));
        let governor = self.governor.as_ref().filter(|governor| *governor != "performance");
        let quota = self.cpu_quota.filter(|quota| *quota < topology.threads as f64);
        let sources = [
            (load.map(|load| format!("the load average is {load}")), "stop other programs"),
            (
                quota.map(|quota| format!("the control group allows only {quota} CPUs of time")),
                "limit the container by CPU set (--cpuset-cpus), not by quota",
            ),
            (
                governor.map(|governor| format!("the frequency governor is `{governor}`")),
                "cpupower frequency-set --governor performance",
            ),
            (
                when(self.turbo == Some(true), "turbo makes the clock follow load and heat"),
                "under /sys/devices/system/cpu, write 0 to cpufreq/boost or 1 to \
                 intel_pstate/no_turbo",
            ),
            (
                when(self.huge_pages.as_deref() == Some("never"), "huge pages are off"),
                "write madvise to /sys/kernel/mm/transparent_hugepage/enabled",
            ),
            (
                when(
                    self.numa_balancing == Some(true) && topology.numa_nodes > 1,
                    "the kernel moves pages between NUMA nodes",
                ),
                "sysctl kernel.numa_balancing=0",
            ),
            (
                when(topology.threads > topology.cores, "`threads: max` shares cores"),
                "set `threads` to the number of cores, unless that is what you study",
            ),
            (
                when(topology.slower_threads > 0, "`threads: max` mixes fast and slow cores"),
                "set `threads` to no more than the fast cores have; placements take those first",
            ),
            (
                when(self.cpu.virtualised, "other guests may share the cache and memory bus"),
                "use a whole machine, or more repetitions",
            ),
        ];
        let found = |(cause, remedy): (Option<String>, _)| Some(Noise { cause: cause?, remedy });
        sources.into_iter().filter_map(found).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_disturbing_settings_are_named() {
        let mut machine = Machine { governor: Some("performance".into()), ..Machine::default() };
        (machine.topology.cores, machine.topology.threads) = (4, 4);
        (machine.load, machine.cpu_quota) = (Some(0.1), Some(4.0));
        assert_eq!(machine.noise(), []);
        (machine.governor, machine.cpu_quota) = (Some("powersave".into()), Some(1.5));
        let causes: Vec<_> = machine.noise().into_iter().map(|noise| noise.cause).collect();
        assert!(causes.len() == 2 && causes[0].contains("1.5") && causes[1].contains("powersave"));
    }
}
