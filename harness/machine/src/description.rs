//! The description of a machine that manifests store.

use cachewalk_base::error::Result;
use cachewalk_base::say;
use cachewalk_engines::options::format_bytes;
use cachewalk_engines::{Caches, VectorPath};
use serde::{Deserialize, Serialize};

use crate::cpu::Cpu;
use crate::memory_speed::{self, OPTIMISED};
use crate::system;
use crate::topology::{Placement, Topology, cpus};
use crate::usable_cache::{CacheSurvey, Memo, UsableCache};

/// Everything about a machine that bears on a measurement, and nothing that names it.
/// Manifests store it, so a field that is absent takes its default.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Machine {
    pub cpu: Cpu,
    /// The part of the machine that this process may use.
    pub topology: Topology,
    pub usable_llc: UsableCache,
    /// Installed memory, or the control group's limit if that is less.
    pub memory_bytes: u64,
    /// The widest vector instructions that engines can choose.
    pub vector_path: String,
    pub kernel: String,
    pub governor: Option<String>,
    /// Whether the clock may rise above its base frequency.
    pub turbo: Option<bool>,
    /// The mode of transparent huge pages: `always`, `madvise` or `never`.
    pub huge_pages: Option<String>,
    /// Whether the kernel moves pages between NUMA nodes by itself.
    pub numa_balancing: Option<bool>,
    /// The CPUs' worth of time that the control group allows, if it is limited.
    pub cpu_quota: Option<f64>,
    /// The one-minute load average when the machine was examined.
    pub load: Option<f64>,
    /// Bytes a second that all threads read in sequence. See [`Self::with_bandwidth`].
    pub memory_bandwidth: Option<u64>,
    /// Seconds between a thread's random reads, within its second-level cache and far beyond the last.
    pub read_seconds: Option<[f64; 2]>,
}

impl Machine {
    /// Examines this machine, and measures nothing. The usable cache is the remembered one, or
    /// else an estimate.
    pub fn detect() -> Result<Self> {
        let first_cpu = cpus(1, Placement::Cores)?[0];
        let (cpu, topology) = (Cpu::detect(), Topology::detect()?);
        Ok(Self {
            load: system::load_average(),
            usable_llc: Memo::of(&cpu, &topology).recall(),
            cpu,
            topology,
            memory_bytes: system::memory_bytes()?,
            vector_path: VectorPath::available()[0].name().to_owned(),
            kernel: system::setting("/proc/sys/kernel/osrelease").unwrap_or_default(),
            governor: system::governor(first_cpu),
            turbo: system::turbo(),
            huge_pages: system::huge_pages(),
            numa_balancing: system::setting("/proc/sys/kernel/numa_balancing").map(|on| on != "0"),
            cpu_quota: system::cpu_quota(),
            memory_bandwidth: None,
            read_seconds: None,
        })
    }

    /// Checks the usable cache against the machine, unless this build is too slow to. A size that
    /// changes is announced and remembered. Call it only before a result folder's first sample.
    pub fn with_usable_cache(mut self) -> Result<Self> {
        if OPTIMISED {
            let survey = CacheSurvey::take(&self.topology, self.memory_bytes, self.usable_llc)?;
            let memo = Memo::of(&self.cpu, &self.topology);
            memo.update(self.usable_llc, &survey).iter().for_each(|news| say!("note: {news}"));
            self.usable_llc = survey.usable;
        }
        Ok(self)
    }

    /// As [`Self::with_usable_cache`], but only if no size is remembered yet.
    pub fn with_usable_cache_once(self) -> Result<Self> {
        if self.usable_llc.measured { Ok(self) } else { self.with_usable_cache() }
    }

    /// Measures the bandwidth and the cost of random reads too, unless this build is too slow to.
    pub fn with_bandwidth(mut self) -> Result<Self> {
        if OPTIMISED {
            self.memory_bandwidth = memory_speed::bandwidth(&self.topology, self.memory_bytes)?;
            self.read_seconds = memory_speed::near_and_far(&self.topology, self.memory_bytes)?;
        }
        Ok(self)
    }

    /// What `threads: max` means: every hardware thread that this process may use.
    pub fn max_threads(&self) -> usize {
        self.topology.threads
    }

    /// What engines are told by default. A resumed run asks its manifest's machine, and so keeps
    /// the usable cache that it began with.
    pub fn caches(&self) -> Caches {
        let Topology { l1, l2, ways, line, .. } = self.topology;
        let mut caches = Caches::new(l1, l2, self.usable_llc.bytes);
        (caches.ways, caches.line) = (ways, line);
        caches
    }

    /// One line for captions.
    pub fn describe(&self) -> String {
        let Topology { cores, threads, llc, .. } = self.topology;
        let (name, llc, usable) = (&self.cpu.name, format_bytes(llc as u64), self.usable_llc);
        format!("{name}, {threads} threads on {cores} cores, {llc} LLC (usable: {usable})")
    }

    /// What must be the same for samples to be pooled, in words.
    pub fn identity(&self) -> String {
        let Topology { cores, threads, numa_nodes, l2, llc, .. } = self.topology;
        let size = |bytes| format_bytes(bytes as u64);
        let mode = |setting: &Option<String>| setting.clone().unwrap_or_else(|| "unknown".into());
        [
            self.cpu.to_string(),
            format!("{threads} threads on {cores} cores in {numa_nodes} NUMA nodes"),
            format!("L2 {}, LLC {}", size(l2), size(llc)),
            self.vector_path.clone(),
            format!("Linux {}", self.kernel),
            format!("governor {}", mode(&self.governor)),
            format!("huge pages {}", mode(&self.huge_pages)),
        ]
        .join("; ")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn identity_follows_the_hardware_and_not_the_moment() {
        let machine = Machine::default();
        let usable_llc = UsableCache { bytes: 1 << 20, measured: true };
        let later = Machine { load: Some(3.0), usable_llc, ..machine.clone() };
        assert_eq!(machine.identity(), later.identity());
        let mut smaller = machine.clone();
        smaller.topology.threads += 1;
        assert_ne!(machine.identity(), smaller.identity());
    }
}
