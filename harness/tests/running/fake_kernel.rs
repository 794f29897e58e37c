//! A stand-in for parts of Linux, which takes the place of the C library's functions in this
//! executable. It acts only in the commands that a test starts with its variables set.
//!
//! - `FAKE_ROOT` holds files that hide `/proc/cpuinfo` and `/sys/bus/event_source`. Its
//!   `script.json` is a [`Script`] for `perf_event_open(2)`.
//! - `FAKE_NO_FLOCK` makes `flock(2)` fail, as on Lustre mounted without it.

use std::collections::{BTreeMap, HashMap};
use std::ffi::{CStr, CString, c_char, c_int, c_long, c_ulong, c_void};
use std::sync::{Mutex, OnceLock};

use serde::{Deserialize, Serialize};

/// The threads that count, by the start of their names. Any other counts 1,000 of everything.
pub const THREADS: [&str; 8] =
    ["loop in", "chase in L2", "chase in LLC", "pointer", "stream", "fill", "random", "engine"];

#[derive(Default, Serialize, Deserialize)]
pub struct Script {
    /// Every call fails with this error.
    pub errno: Option<i32>,
    /// The most hardware events that a group may have, and how many counters the watchdog holds.
    pub counters: usize,
    pub held: usize,
    /// The share of the time for which other programs leave the counters to us.
    pub share: f64,
    /// By `type:config`, what each of [`THREADS`] counts in a region. Other codes count 0, as a
    /// filtered or undefined event does; other generic events are refused.
    pub events: HashMap<String, [u64; 8]>,
    /// For a hybrid part, the CPU of each PMU's type.
    pub cpus: HashMap<u32, i32>,
}

/// The nanoseconds of a region, and those between two steps of enabling a group's members.
const REGION: f64 = 1e6;
const MOMENT: f64 = 1e4;

/// An open event, with its group if it leads one.
#[derive(Default)]
struct Counter {
    /// Leader first.
    members: Vec<Member>,
    is_on_another_core: bool,
    is_group: bool,
    time_enabled: f64,
    time_running: f64,
}

struct Member {
    file: c_int,
    per_region: u64,
    needs_counter: bool,
    is_enabled: bool,
    count: f64,
}

static OPEN: Mutex<BTreeMap<c_int, Counter>> = Mutex::new(BTreeMap::new());

fn root() -> Option<&'static str> {
    // SAFETY: nothing in these tests changes the environment.
    let root =
        unsafe { libc::getenv(c"FAKE_ROOT".as_ptr()).as_ref().map(|root| CStr::from_ptr(root)) };
    root?.to_str().ok()
}

fn script() -> Option<&'static Script> {
    static SCRIPT: OnceLock<Script> = OnceLock::new();
    let read = |root| {
        serde_json::from_slice(&std::fs::read(format!("{root}/script.json")).unwrap()).unwrap()
    };
    root().map(|root| SCRIPT.get_or_init(|| read(root)))
}

fn fail(errno: c_int) -> c_int {
    // SAFETY: the pointer is to this thread's own `errno`.
    unsafe { *libc::__errno_location() = errno };
    -1
}

/// Calls the C library's own function.
macro_rules! real {
    ($name:literal as $type:ty, $($argument:expr),*) => {{
        static REAL: std::sync::atomic::AtomicPtr<c_void> = std::sync::atomic::AtomicPtr::new(std::ptr::null_mut());
        let order = std::sync::atomic::Ordering::Relaxed;
        // SAFETY: the type is that of the named function, and the arguments are its caller's.
        unsafe {
            if REAL.load(order).is_null() {
                REAL.store(libc::dlsym(libc::RTLD_NEXT, $name.as_ptr()), order);
            }
            std::mem::transmute::<*mut c_void, $type>(REAL.load(order))($($argument),*)
        }
    }};
}

/// The faked file in place of this one.
fn moved(path: *const c_char) -> Option<CString> {
    // SAFETY: callers of the C library pass strings that end in a zero byte.
    let path = root().and_then(|_| unsafe { CStr::from_ptr(path) }.to_str().ok())?;
    let is_faked = ["/proc/cpuinfo", "/sys/bus/event_source", "/proc/sys/kernel/perf"];
    CString::new(format!("{}{path}", root()?))
        .ok()
        .filter(|_| is_faked.iter().any(|it| path.starts_with(it)))
}

// The variadic functions below take their further arguments in registers, as plain ones do.

#[unsafe(no_mangle)]
extern "C" fn open64(path: *const c_char, flags: c_int, mode: c_int) -> c_int {
    let moved = moved(path);
    let path = moved.as_ref().map_or(path, |moved| moved.as_ptr());
    real!(c"open64" as unsafe extern "C" fn(*const c_char, c_int, ...) -> c_int, path, flags, mode)
}

#[unsafe(no_mangle)]
extern "C" fn opendir(path: *const c_char) -> *mut c_void {
    let moved = moved(path);
    let path = moved.as_ref().map_or(path, |moved| moved.as_ptr());
    real!(c"opendir" as unsafe extern "C" fn(*const c_char) -> *mut c_void, path)
}

#[unsafe(no_mangle)]
extern "C" fn flock(file: c_int, operation: c_int) -> c_int {
    if std::env::var_os("FAKE_NO_FLOCK").is_some() {
        return fail(libc::ENOSYS);
    }
    real!(c"flock" as unsafe extern "C" fn(c_int, c_int) -> c_int, file, operation)
}

#[unsafe(no_mangle)]
extern "C" fn syscall(
    number: c_long,
    a: c_long,
    b: c_long,
    c: c_long,
    d: c_long,
    e: c_long,
    f: c_long,
) -> c_long {
    if number == libc::SYS_perf_event_open
        && let Some(script) = script()
    {
        // SAFETY: the first argument is a `perf_event_attr`, which is longer than six words.
        let attributes = unsafe { *(a as *const [u64; 6]) };
        return script.open(attributes, d as c_int).unwrap_or_else(fail).into();
    }
    real!(c"syscall" as unsafe extern "C" fn(c_long, ...) -> c_long, number, a, b, c, d, e, f)
}

impl Script {
    fn open(&self, attributes: [u64; 6], leader: c_int) -> Result<c_int, c_int> {
        const FORMAT_GROUP: u64 = 8;
        const DISABLED: u64 = 1;
        let [kind, config, _, _, format, flags] = attributes;
        self.errno.map_or(Ok(()), Err)?;
        let (kind, is_software) = (kind as u32, kind as u32 == 1);
        let counts = match self.events.get(&format!("{kind}:{config:#x}")) {
            Some(counts) => *counts,
            None if is_software => [1000; 8],
            None if kind < 4 => return Err(libc::ENOENT),
            None => [0; 8],
        };
        let name = std::fs::read_to_string("/proc/thread-self/comm").unwrap();
        let per_region =
            THREADS.iter().position(|it| name.starts_with(it)).map_or(1000, |at| counts[at]);
        // SAFETY: neither call keeps a pointer.
        let (file, cpu) = unsafe {
            (libc::memfd_create(c"counter".as_ptr(), libc::MFD_CLOEXEC), libc::sched_getcpu())
        };

        let mut open = OPEN.lock().unwrap();
        open.insert(file, Counter { is_group: format & FORMAT_GROUP != 0, ..Counter::default() });
        let group = open.get_mut(if leader < 0 { &file } else { &leader }).unwrap();
        let is_on_core = !is_software && (kind <= 4 || self.cpus.contains_key(&kind));
        // Linux tries a new member on an empty processor, so it does not see the watchdog here.
        if is_on_core && group.members.iter().filter(|it| it.needs_counter).count() == self.counters
        {
            return Err(libc::EINVAL);
        }
        // A generic event that names no PMU goes to that of the raw type.
        let pmu = if kind < 4 { ((config >> 32) as u32).max(4) } else { kind };
        let is_pinned = THREADS.iter().any(|it| name.starts_with(it));
        group.is_on_another_core |=
            is_on_core && is_pinned && self.cpus.get(&pmu).is_some_and(|&own| own != cpu);
        let (needs_counter, is_enabled) = (is_on_core, flags & DISABLED == 0);
        group.members.push(Member { file, per_region, needs_counter, is_enabled, count: 0.0 });
        Ok(file)
    }

    /// Lets time pass. As in Linux's `group_sched_in`, a group whose leader is enabled runs if its
    /// enabled members all get a counter, and its disabled members need none.
    fn pass(&self, group: &mut Counter, nanoseconds: f64) {
        if !group.members[0].is_enabled {
            return;
        }
        let needed = group.members.iter().filter(|it| it.is_enabled && it.needs_counter).count();
        let running = match needed {
            0 => nanoseconds,
            _ if needed + self.held > self.counters || group.is_on_another_core => 0.0,
            _ => self.share * nanoseconds,
        };
        group.time_enabled += nanoseconds;
        group.time_running += running;
        for member in group.members.iter_mut().filter(|it| it.is_enabled) {
            member.count += member.per_region as f64 * (running / REGION);
        }
    }

    /// Enables or disables the leader, and with `PERF_IOC_FLAG_GROUP` then each member in turn, as
    /// Linux's `perf_event_for_each` does. A region passes before the leader is disabled.
    fn switch(&self, group: &mut Counter, enable: bool, members_too: bool) {
        for place in 0..if members_too { group.members.len() } else { 1 } {
            if group.members[place].is_enabled != enable {
                self.pass(group, if place == 0 { REGION } else { MOMENT });
                group.members[place].is_enabled = enable;
            }
        }
    }

    /// An event outside a group is never stopped, so a region passes before each reading.
    fn read(&self, counter: &mut Counter) -> Vec<u64> {
        if !counter.is_group {
            self.pass(counter, REGION);
        }
        let times = [counter.time_enabled as u64, counter.time_running as u64];
        if !counter.is_group {
            return [&[counter.members[0].count as u64][..], &times].concat();
        }
        let members = counter.members.iter().flat_map(|it| [it.count as u64, it.file as u64]);
        [counter.members.len() as u64].into_iter().chain(times).chain(members).collect()
    }
}

/// Acts on a faked counter, if the file is one.
fn with_counter<T>(file: c_int, action: impl FnOnce(&mut Counter) -> T) -> Option<T> {
    root()?;
    OPEN.lock().unwrap().get_mut(&file).map(action)
}

#[unsafe(no_mangle)]
extern "C" fn ioctl(file: c_int, request: c_ulong, argument: *mut u64) -> c_int {
    const ENABLE: c_ulong = 0x2400;
    const DISABLE: c_ulong = 0x2401;
    const ID: c_ulong = 0x8008_2407;
    let control = |counter: &mut Counter| match request {
        ENABLE | DISABLE => {
            script().unwrap().switch(counter, request == ENABLE, argument.addr() & 1 == 1);
        }
        // SAFETY: this request comes with a pointer to a word.
        ID => unsafe { *argument = file as u64 },
        _ => {}
    };
    match with_counter(file, control) {
        Some(()) => 0,
        None => real!(
            c"ioctl" as unsafe extern "C" fn(c_int, c_ulong, ...) -> c_int,
            file,
            request,
            argument
        ),
    }
}

#[unsafe(no_mangle)]
extern "C" fn read(file: c_int, buffer: *mut c_void, length: usize) -> isize {
    let Some(words) = with_counter(file, |counter| script().unwrap().read(counter)) else {
        return real!(
            c"read" as unsafe extern "C" fn(c_int, *mut c_void, usize) -> isize,
            file,
            buffer,
            length
        );
    };
    let bytes = size_of_val(&words[..]);
    if bytes > length {
        return fail(libc::ENOSPC) as isize;
    }
    // SAFETY: the caller's buffer has room for `length` bytes.
    unsafe { std::ptr::copy_nonoverlapping(words.as_ptr().cast(), buffer.cast::<u8>(), bytes) };
    bytes as isize
}

#[unsafe(no_mangle)]
extern "C" fn close(file: c_int) -> c_int {
    // A child between `fork` and `exec` may have inherited the lock, so it must not wait.
    for _ in 0..root().map_or(0, |_| 100_000) {
        match OPEN.try_lock() {
            Ok(mut open) => {
                open.remove(&file);
                break;
            }
            Err(_) => std::thread::yield_now(),
        }
    }
    real!(c"close" as unsafe extern "C" fn(c_int) -> c_int, file)
}
