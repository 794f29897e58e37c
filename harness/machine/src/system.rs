//! The kernel's settings and limits, from `/proc` and `/sys`.

use std::path::{Path, PathBuf};

use cachewalk_base::error::{Error, Result};
use cachewalk_base::proc::size_field;
pub(super) use cachewalk_base::proc::{field, setting};

/// The numbers in a list such as `0-3,8`.
pub(super) fn cpu_list(text: &str) -> Option<Vec<usize>> {
    let range = |part: &str| {
        let (first, last) = part.split_once('-').unwrap_or((part, part));
        Some(first.parse().ok()?..=last.parse().ok()?)
    };
    let ranges: Vec<_> = text.split_terminator(',').map(range).collect::<Option<_>>()?;
    Some(ranges.into_iter().flatten().collect())
}

/// A number in decimal, or in hexadecimal after `0x`.
pub(super) fn number(text: &str) -> Option<u64> {
    text.strip_prefix("0x").map_or(text.parse(), |hex| u64::from_str_radix(hex, 16)).ok()
}

/// The share of this process's own memory that is in transparent huge pages.
pub fn huge_page_share() -> Option<f64> {
    let totals = setting("/proc/self/smaps_rollup")?;
    let size = |key| field(&totals, key)?.strip_suffix(" kB")?.parse::<f64>().ok();
    Some(size("AnonHugePages")? / size("Anonymous")?)
}

/// How the scheduler rates a CPU against the machine's fastest, which has 1024.
pub(super) fn capacity(cpu: usize) -> Option<u32> {
    setting(format!("/sys/devices/system/cpu/cpu{cpu}/cpu_capacity"))?.parse().ok()
}

/// The most memory that this process has held so far.
pub fn peak_rss_bytes() -> Option<u64> {
    size_field("/proc/self/status", "VmHWM")
}

/// The same of another process, while it lives.
pub fn peak_rss_bytes_of(process: u32) -> Option<u64> {
    size_field(&format!("/proc/{process}/status"), "VmHWM")
}

/// The memory that another process holds now.
pub fn rss_bytes_of(process: u32) -> Option<u64> {
    size_field(&format!("/proc/{process}/status"), "VmRSS")
}

/// How many processes the kernel has killed for lack of memory.
pub fn oom_kills() -> Option<u64> {
    setting("/proc/vmstat")?.lines().find_map(|line| line.strip_prefix("oom_kill ")?.parse().ok())
}

/// The mean number of runnable tasks over the last minute.
pub fn load_average() -> Option<f64> {
    setting("/proc/loadavg")?.split(' ').next()?.parse().ok()
}

pub(super) fn memory_bytes() -> Result<u64> {
    let installed = size_field("/proc/meminfo", "MemTotal")
        .ok_or_else(|| Error::failed("cannot read the size of memory from /proc/meminfo"))?;
    let groups = control_groups("memory");
    let files = groups.iter().flat_map(|g| [g.join("memory.max"), g.join("memory.limit_in_bytes")]);
    Ok(files.filter_map(|file| setting(file)?.parse().ok()).fold(installed, u64::min))
}

pub(super) fn cpu_quota() -> Option<f64> {
    let quota = |group: &PathBuf| {
        let read = |file| setting(group.join(file));
        let version_1 = || Some(read("cpu.cfs_quota_us")? + " " + &read("cpu.cfs_period_us")?);
        let limit = read("cpu.max").or_else(version_1)?;
        let (time, period) = limit.split_once(' ')?;
        Some(time.parse::<u64>().ok()? as f64 / period.parse::<u64>().ok()? as f64)
    };
    control_groups("cpu").iter().filter_map(quota).reduce(f64::min)
}

/// The folders of this process's control groups and of all above them, in either version.
fn control_groups(controller: &str) -> Vec<PathBuf> {
    let mut folders = Vec::new();
    for line in setting("/proc/self/cgroup").unwrap_or_default().lines() {
        let [_, controllers, group] = line.splitn(3, ':').collect::<Vec<_>>()[..] else { continue };
        if controllers.is_empty() || controllers.split(',').any(|name| name == controller) {
            let root = Path::new("/sys/fs/cgroup").join(controllers);
            let group = Path::new(group.trim_start_matches('/'));
            folders.extend(group.ancestors().map(|group| root.join(group)));
        }
    }
    folders
}

pub(super) fn governor(cpu: usize) -> Option<String> {
    setting(format!("/sys/devices/system/cpu/cpu{cpu}/cpufreq/scaling_governor"))
}

pub(super) fn turbo() -> Option<bool> {
    let intel = setting("/sys/devices/system/cpu/intel_pstate/no_turbo").map(|off| off == "0");
    intel.or_else(|| setting("/sys/devices/system/cpu/cpufreq/boost").map(|on| on == "1"))
}

pub(super) fn huge_pages() -> Option<String> {
    let modes = setting("/sys/kernel/mm/transparent_hugepage/enabled")?;
    Some(modes.split_once('[')?.1.split_once(']')?.0.to_owned())
}

/// The size of a small page.
pub(super) fn page_bytes() -> usize {
    // SAFETY: the call takes no pointers.
    unsafe { libc::sysconf(libc::_SC_PAGESIZE) as usize }
}

pub(super) fn clock_nanoseconds(clock: libc::clockid_t) -> u64 {
    let mut now = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the call writes only `now`, which outlives it.
    unsafe { libc::clock_gettime(clock, &raw mut now) };
    now.tv_sec as u64 * 1_000_000_000 + now.tv_nsec as u64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_peak_remembers_memory_that_was_freed() {
        const BYTES: usize = 96 << 20;
        drop(std::hint::black_box(vec![1u8; BYTES]));
        // The kernel batches its counts by CPU, so they lag a little.
        assert!((BYTES as u64 / 2..memory_bytes().unwrap()).contains(&peak_rss_bytes().unwrap()));
    }
}
