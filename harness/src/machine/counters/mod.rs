//! Hardware and software counters on every thread of a pool, through `perf_event_open`.
//!
//! Each thread opens its own, since an inherited counter misses threads that already exist. They
//! are not grouped: a group too large for the processor never runs, while single events take turns.

pub(crate) mod events;
mod scaling;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::io;

use perf_event::{Builder, Counter};
use rayon::ThreadPool;
use serde::{Deserialize, Serialize};

use super::Cpu;
use super::system::setting;
pub use events::RawEvent;
use events::{Event, Source};
use scaling::Tally;

/// What was counted over one region.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Reading {
    /// By column. What could not be counted is absent.
    pub values: BTreeMap<String, f64>,
    /// Under `<column>_note`: the event behind the column, or the reason that it is absent.
    pub notes: BTreeMap<String, String>,
}

impl Reading {
    pub(super) fn record(&mut self, column: &str, value: Option<f64>, note: impl Into<String>) {
        self.values.extend(value.map(|value| (column.to_owned(), value)));
        self.notes.insert(format!("{column}_note"), note.into());
    }
}

/// Whether this process can count hardware events, or why not.
pub fn hardware_counters() -> Result<(), String> {
    let mut counter = open(events::INSTRUCTIONS)?;
    std::hint::black_box((0..10_000u64).map(std::hint::black_box).sum::<u64>());
    match counter.read() {
        Ok(0) => Err("hardware counters open but stay at 0, as under some hypervisors".into()),
        Ok(_) => Ok(()),
        Err(cause) => Err(unreadable(&cause)),
    }
}

/// The counters of a pool's threads.
pub struct Counters {
    columns: Vec<Column>,
}

impl Counters {
    /// Opens all that can be opened: the standard hardware events, `raw`, and the software events.
    pub fn open(pool: &ThreadPool, raw: &[RawEvent]) -> Self {
        let mut counters = Self::software(pool);
        let (cpu, available) = (Cpu::detect(), hardware_counters());
        let standard = events::hardware(&cpu).map(|(name, event)| (name.to_owned(), event));
        for (name, event) in standard.into_iter().chain(raw.iter().map(RawEvent::column)) {
            let unknown = || format!("no event is known for it on {cpu}");
            let event = available.clone().and_then(|()| event.ok_or_else(unknown));
            counters.columns.push(Column::open(pool, name, event));
        }
        counters
    }

    /// Opens the software events alone.
    pub fn software(pool: &ThreadPool) -> Self {
        allow_many_files();
        let column = |(name, event): (&str, _)| Column::open(pool, name.to_owned(), Ok(event));
        Self { columns: events::SOFTWARE.map(column).into() }
    }

    /// Begins a region.
    pub fn start(&mut self) {
        for column in &mut self.columns {
            if let Ok(Err(cause)) = column.counting.as_mut().map(Counting::start) {
                column.counting = Err(unreadable(&cause));
            }
        }
    }

    /// Ends the region. With hardware events, `counted_share` is the least share of the time for
    /// which one of them was counted.
    pub fn stop(&mut self) -> Reading {
        let mut reading = Reading::default();
        for Column { name, counting } in &mut self.columns {
            match counting.as_mut().map_err(|reason| reason.clone()).and_then(Counting::stop) {
                Ok((event, scaled)) => {
                    let unit = if event == events::TASK_CLOCK { 1e9 } else { 1.0 };
                    reading.record(name, Some(scaled.total / unit), event.to_string());
                    if event.source != Source::Software {
                        let least = reading.values.entry("counted_share".into()).or_insert(1.0);
                        *least = least.min(scaled.share);
                    }
                }
                Err(reason) => reading.record(name, None, reason),
            }
        }
        reading
    }
}

struct Column {
    name: String,
    /// Or the reason that there is nothing to count with.
    counting: Result<Counting, String>,
}

impl Column {
    fn open(pool: &ThreadPool, name: String, event: Result<Event, String>) -> Self {
        let counting = event.and_then(|event| {
            let threads =
                pool.broadcast(|_| open(event).map(|counter| (counter, Tally::default())));
            Ok(Counting { event, threads: threads.into_iter().collect::<Result<_, _>>()? })
        });
        Self { name, counting }
    }
}

/// One event on every thread, with each counter's state at the start of the region.
struct Counting {
    event: Event,
    threads: Vec<(Counter, Tally)>,
}

impl Counting {
    fn start(&mut self) -> io::Result<()> {
        for (counter, start) in &mut self.threads {
            *start = tally(counter)?;
        }
        Ok(())
    }

    fn stop(&mut self) -> Result<(Event, scaling::Scaled), String> {
        let region = |(counter, start): &mut (Counter, Tally)| Ok(tally(counter)?.since(*start));
        let threads: io::Result<Vec<_>> = self.threads.iter_mut().map(region).collect();
        let scaled = scaling::scale(&threads.map_err(|cause| unreadable(&cause))?);
        scaled.map(|scaled| (self.event, scaled)).ok_or_else(|| {
            format!(
                "{} never got a counter on some thread: the run was too short to take turns, \
                 kernel.nmi_watchdog holds a counter, or the thread is on an efficiency core",
                self.event
            )
        })
    }
}

fn tally(counter: &mut Counter) -> io::Result<Tally> {
    let read = counter.read_count_and_time()?;
    Ok(Tally { count: read.count, enabled: read.time_enabled, running: read.time_running })
}

/// Starts counting on the calling thread. The kernel's own work is left out, so that counts do
/// not depend on the user's privileges.
fn open(event: Event) -> Result<Counter, String> {
    let mut builder = Builder::new();
    builder.enabled(true).exclude_kernel(!event.is_in_kernel());
    let attributes = builder.attrs_mut();
    (attributes.type_, attributes.config) = (event.source as u32, event.config);
    builder.build().map_err(|cause| {
        let paranoid = setting("/proc/sys/kernel/perf_event_paranoid");
        refusal(event, &cause, paranoid.and_then(|level| level.parse().ok()))
    })
}

/// Why `event` could not be opened, naming the setting at fault.
pub(crate) fn refusal(event: Event, cause: &io::Error, paranoid: Option<i32>) -> String {
    let needed = if event.is_in_kernel() { 1 } else { 2 };
    match (cause.raw_os_error().unwrap_or(0), paranoid) {
        (libc::EACCES | libc::EPERM, Some(level)) if level > needed => format!(
            "kernel.perf_event_paranoid is {level}; `sysctl kernel.perf_event_paranoid={needed}` \
             allows {event}"
        ),
        (libc::EACCES | libc::EPERM, _) => {
            "a seccomp or security policy forbids perf_event_open; a container needs \
             `--cap-add PERFMON`"
                .into()
        }
        (libc::ENOSYS, _) => "this kernel or sandbox lacks CONFIG_PERF_EVENTS".into(),
        (libc::EMFILE, _) => "too many open files; raise `ulimit -n`".into(),
        (libc::ENOENT | libc::ENODEV | libc::EOPNOTSUPP, _) if event == events::INSTRUCTIONS => {
            "this machine exposes no hardware counters".into()
        }
        _ => format!("this machine cannot count {event}: {cause}"),
    }
}

fn unreadable(cause: &io::Error) -> String {
    format!("a counter cannot be read: {cause}")
}

/// A dozen counters on each of a hundred threads pass the usual soft limit of 1,024 files.
fn allow_many_files() {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: both calls touch only `limit`, which outlives them.
    unsafe {
        if libc::getrlimit(libc::RLIMIT_NOFILE, &raw mut limit) == 0 {
            limit.rlim_cur = limit.rlim_max;
            libc::setrlimit(libc::RLIMIT_NOFILE, &raw const limit);
        }
    }
}
