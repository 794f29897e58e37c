//! One run of an external program: pinned, limited, and never outliving the harness.

use std::ffi::OsString;
use std::io::{self, Read, Seek};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use cachewalk_engines::options::format_bytes;
use cachewalk_machine::{self as machine, Contention, Usage};

use super::request::Failure;
use crate::results::Status;
use crate::signals;
use crate::spec::peer::description::Pinning;

/// How often the limits are checked: seldom, because the check competes with the program.
const WATCH_INTERVAL: Duration = Duration::from_millis(25);
/// A program seen fewer times than this may have peaked unseen.
const LOOKS_FOR_A_PEAK: u32 = 10;
/// The scheduler's counts take longer to read, so they are read once in this many looks.
const LOOKS_FOR_USAGE: u32 = 4;

/// What a program is given and held to.
pub struct Conditions<'a> {
    pub cpus: &'a [usize],
    pub pinning: Pinning,
    pub timeout: Option<Duration>,
    pub memory_limit: Option<u64>,
    /// Its working folder, which takes whatever it dumps.
    pub folder: &'a Path,
}

/// What a successful run left.
#[derive(Default)]
pub struct Finished {
    /// Standard output and standard error together.
    pub output: String,
    pub peak_rss_bytes: Option<u64>,
    /// From its start until it was last seen, loading included.
    pub contention: Contention,
}

pub fn run(
    program: &Path,
    arguments: &[OsString],
    conditions: &Conditions,
) -> Result<Finished, Failure> {
    let name = program.file_name().unwrap_or_default().display();
    let unable = |cause| Failure::new(Status::Unavailable, format!("cannot run `{name}`: {cause}"));
    // A file, unlike a pipe, never makes the program wait for us.
    let mut log = tempfile::tempfile_in(conditions.folder).map_err(unable)?;
    let mut command = pinned_command(program, conditions.cpus, conditions.pinning);
    command.current_dir(conditions.folder);
    command.stdout(log.try_clone().map_err(unable)?).stderr(log.try_clone().map_err(unable)?);
    // What a wrapper script leaves running would disturb later measurements.
    let _descendants = signals::Cleanup::of_descendants(&mut command).map_err(unable)?;
    let mut child = command.args(arguments).spawn().map_err(unable)?;
    let (status, seen) = watch(&mut child, conditions).inspect_err(|_| {
        let _ = child.kill();
        let _ = child.wait();
    })?;
    let mut output = Vec::new();
    log.rewind().and_then(|()| log.read_to_end(&mut output)).map_err(unable)?;
    let output = String::from_utf8_lossy(&output).into_owned();
    if status.success() {
        return Ok(Finished { output, ..seen });
    }
    let starved = status.signal() == Some(libc::SIGABRT) && output.contains("std::bad_alloc");
    let message = format!("`{name}` ended with {status}{}", last_words(&output));
    Err(Failure::new(if starved { Status::OutOfMemory } else { Status::Crashed }, message))
}

/// `": <its last line>"`, for messages.
pub fn last_words(output: &str) -> String {
    let last = output.lines().map(str::trim).rfind(|line| !line.is_empty());
    last.map(|line| format!(": {line:.200}")).unwrap_or_default()
}

/// A program that is told of these CPUs and kept to them, and that dies with the calling thread.
pub fn pinned_command(program: &Path, cpus: &[usize], pinning: Pinning) -> Command {
    let mut command = Command::new(program);
    command.stdin(Stdio::null());
    command.env("OMP_NUM_THREADS", cpus.len().to_string()).env("OMP_DYNAMIC", "false");
    command.env("PARLAY_NUM_THREADS", cpus.len().to_string());
    for inherited in ["OMP_PLACES", "OMP_PROC_BIND", "OMP_THREAD_LIMIT", "GOMP_CPU_AFFINITY"] {
        command.env_remove(inherited);
    }
    if pinning == Pinning::OpenMp {
        let places: Vec<_> = cpus.iter().map(|cpu| format!("{{{cpu}}}")).collect();
        command.env("OMP_PLACES", places.join(",")).env("OMP_PROC_BIND", "close");
    }
    // From glibc 2.35, `malloc` then asks for huge pages as our own buffers do.
    let inherited = std::env::var("GLIBC_TUNABLES").map(|more| format!(":{more}"));
    let tunables = format!("glibc.malloc.hugetlb=1{}", inherited.unwrap_or_default());
    command.env("GLIBC_TUNABLES", tunables);
    pin(&mut command, cpus);
    signals::die_with_parent(&mut command);
    command
}

/// Binds the program to `cpus`.
fn pin(command: &mut Command, cpus: &[usize]) {
    const BITS: usize = libc::c_ulong::BITS as usize;
    let mut mask: Vec<libc::c_ulong> = vec![0; cpus.iter().max().map_or(0, |cpu| cpu / BITS + 1)];
    cpus.iter().for_each(|cpu| mask[cpu / BITS] |= 1 << (cpu % BITS));
    let before_exec = move || {
        // SAFETY: the kernel reads the bytes of `mask` and no more.
        match unsafe { libc::sched_setaffinity(0, size_of_val(&mask[..]), mask.as_ptr().cast()) } {
            0 => Ok(()),
            _ => Err(io::Error::last_os_error()),
        }
    };
    // SAFETY: the closure makes system calls only, and neither allocates nor locks.
    unsafe { command.pre_exec(before_exec) };
}

/// Waits for the end, and returns the status and all that was seen but the output.
fn watch(child: &mut Child, conditions: &Conditions) -> Result<(ExitStatus, Finished), Failure> {
    let (start, mut peak, mut looks) = (Instant::now(), None, 0);
    let (first, mut contention) = (Usage::now(child.id(), conditions.cpus), Contention::default());
    loop {
        let ended = child.try_wait().map_err(|cause| Failure::new(Status::Crashed, cause))?;
        if let Some(status) = ended {
            let peak_rss_bytes = peak.filter(|_| looks >= LOOKS_FOR_A_PEAK);
            return Ok((status, Finished { peak_rss_bytes, contention, ..Finished::default() }));
        }
        signals::check()?;
        peak = peak.max(machine::peak_rss_bytes_of(child.id()));
        looks += 1;
        if looks % LOOKS_FOR_USAGE == 0 {
            contention = Usage::now(child.id(), conditions.cpus).since(&first);
        }
        if let Some(limit) = conditions.memory_limit.filter(|&limit| peak > Some(limit)) {
            let message = format!("passed the memory limit of {}", format_bytes(limit));
            return Err(Failure::new(Status::OutOfMemory, message));
        }
        if let Some(timeout) = conditions.timeout.filter(|&timeout| start.elapsed() > timeout) {
            let message = format!("still running after {}", humantime::format_duration(timeout));
            return Err(Failure::new(Status::Timeout, message));
        }
        std::thread::sleep(WATCH_INTERVAL);
    }
}
