//! How much memory, and how many threads, building a graph may use.

use std::path::Path;

use cachewalk_base::error::{Error, Result};
use cachewalk_base::proc::{setting, size_field};
use cachewalk_engines::graph::MAX_VERTICES;
use indicatif::HumanBytes;

/// The least memory that any workload needs for a vertex: its offset and one value.
const VERTEX_BYTES: u64 = 16;

/// A quarter of the budget holds finished runs, half is the threads' scratch space, and the rest is
/// left for ids and buffers.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    bytes: u64,
}

impl Budget {
    /// The memory that is free now, or `limit` if that is less.
    pub fn new(limit: Option<u64>) -> Self {
        Self { bytes: memory("MemAvailable").min(limit.unwrap_or(u64::MAX)) }
    }

    pub fn threads(self) -> usize {
        rayon::current_num_threads().min((self.bytes >> 24) as usize).max(1)
    }

    fn scratch(self) -> usize {
        (self.bytes / 2) as usize / self.threads()
    }

    /// The bytes of edges to hold before the rest go to disk.
    pub fn resident(self) -> u64 {
        self.bytes / 4
    }

    /// The edges in a run. Each needs up to 24 bytes as read, 16 numbered, and 32 as two arcs.
    pub fn batch_edges(self) -> usize {
        (self.scratch() / 96).clamp(1 << 10, 1 << 20)
    }

    /// The arcs that one thread may sort at a time.
    pub fn sorted_arcs(self) -> usize {
        (self.scratch() / 48).clamp(1 << 11, 1 << 25)
    }

    /// The bytes of text that one thread parses at a time. Four bytes can become 24.
    pub fn text_bytes(self) -> usize {
        (self.scratch() / 16).clamp(1 << 12, 1 << 19)
    }

    /// Refuses a graph that this machine could not hold, before anything is allocated for it.
    pub fn check_room(self, name: &str, folder: &Path, vertices: u64, arcs: u64) -> Result<()> {
        let refuse = |cause: String| Err(Error::input(format!("{name}: {cause}")));
        if vertices > MAX_VERTICES as u64 {
            return refuse(format!("{vertices} vertices exceed the limit of {MAX_VERTICES}"));
        }
        let (needed, present) = (vertices * VERTEX_BYTES, memory("MemTotal"));
        if needed > present {
            let (needed, present) = (HumanBytes(needed), HumanBytes(present));
            return refuse(format!(
                "{vertices} vertices need {needed} of memory; there is {present}"
            ));
        }
        let spilled = arcs.saturating_mul(8).saturating_sub(self.resident());
        let needed = arcs.saturating_mul(4).saturating_add(spilled).saturating_add(8 * vertices);
        let Some(free) = free_disk(folder).filter(|&free| free < needed) else { return Ok(()) };
        let (needed, free) = (HumanBytes(needed), HumanBytes(free));
        let folder = folder.parent().unwrap_or(folder).display();
        refuse(format!(
            "building it needs about {needed} of disk, and {free} is free in {folder}; set \
             CACHEWALK_CACHE to a folder on a larger disk"
        ))
    }
}

/// A line of `/proc/meminfo` in bytes, or the control group's limit if that is less.
fn memory(key: &str) -> u64 {
    const UNKNOWN: u64 = 8 << 30;
    let machine = size_field("/proc/meminfo", key).unwrap_or(UNKNOWN);
    let groups = setting("/proc/self/cgroup").unwrap_or_default();
    let group = groups.lines().find_map(|line| line.strip_prefix("0::/")).unwrap_or("");
    let root = Path::new("/sys/fs/cgroup");
    let limits = Path::new(group).ancestors().map(|group| root.join(group).join("memory.max"));
    let limits = limits.chain([root.join("memory/memory.limit_in_bytes")]);
    limits.filter_map(|path| setting(path)?.parse().ok()).fold(machine, u64::min)
}

pub fn free_disk(folder: &Path) -> Option<u64> {
    let status = rustix::fs::statvfs(folder).ok()?;
    (status.f_blocks > 0).then(|| status.f_bavail.saturating_mul(status.f_frsize))
}
