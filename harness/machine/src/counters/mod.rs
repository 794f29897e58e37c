//! Hardware and software counters on every thread of a pool, through `perf_event_open(2)`.
//!
//! The harness [proves](Proven) events once and hands them to its workers. There each thread opens
//! its own counters, since an inherited counter misses threads that already exist.

pub mod check;
pub(crate) mod events;
mod group;
mod libpfm;
mod names;
mod pmu;
mod probes;
mod processors;
mod proof;
mod rotation;
mod scaling;
#[cfg(test)]
mod tests;
mod traffic;

use std::collections::BTreeMap;

use events::{Event, Sum};
use group::Group;
pub use names::ExtraEvent;
pub(super) use pmu::Pmu;
pub use processors::STAND_IN;
pub use proof::{Proven, hardware_counters};
use rayon::ThreadPool;
use scaling::Tally;
use serde::{Deserialize, Serialize};
use traffic::Traffic;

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

    /// Takes from another region the columns that this one lacks.
    pub fn fill_from(&mut self, mut other: Self) {
        other.notes.retain(|key, _| {
            let column = key.trim_end_matches("_note");
            let fills = other.values.contains_key(column) && !self.values.contains_key(column);
            fills || !self.notes.contains_key(key)
        });
        self.notes.extend(other.notes);
        other.values.append(&mut self.values);
        self.values = other.values;
    }
}

/// Whether a column, in a row that was not simulated, comes from the cores' counters.
pub fn is_hardware_column(column: &str) -> bool {
    column.starts_with("event_") || proof::EXPECTATIONS.iter().any(|it| it.column == column)
}

impl Proven {
    /// Adds a spec's own events. Nothing is known of their behaviour, so they are only opened.
    pub fn with(mut self, extras: &[ExtraEvent]) -> Self {
        for core in &mut self.cores {
            for extra in extras {
                let opened = |event| Group::open([&event]).map(|_| Sum::from(event));
                let find =
                    || hardware_counters().and_then(|()| extra.find(&core.pmu)).and_then(opened);
                core.columns.entry(extra.column.clone()).or_insert_with(find);
            }
        }
        self
    }

    /// The single event behind a column on a CPU, to take samples of.
    pub fn event(&self, column: &str, cpu: usize) -> Result<Event, String> {
        self.core_of(cpu).columns[column].clone().map(|mut sum| sum.events.swap_remove(0))
    }
}

/// The counters of a pool's threads.
pub struct Counters {
    software: Vec<Counting>,
    /// The hardware groups, of which a region counts one.
    groups: Vec<Counting>,
    /// The notes of the columns that a region leaves null.
    absent: Reading,
    proven: Option<Proven>,
    /// The group and the memory traffic of the region that has begun.
    region: (usize, Option<Traffic>),
}

impl Counters {
    /// Opens the software events alone.
    pub fn software(pool: &ThreadPool) -> Self {
        allow_many_files();
        let counting = |(name, event): (&str, Event)| {
            let threads = pool.broadcast(|_| Group::open([&event]));
            let sums = vec![Sum::from(event); threads.len()];
            Counting {
                columns: vec![(name.to_owned(), sums)],
                threads: threads.into_iter().collect(),
            }
        };
        let software = events::SOFTWARE_COLUMNS.map(counting).into();
        let (groups, absent) = Default::default();
        Self { software, groups, absent, proven: None, region: (0, None) }
    }

    /// Opens the hardware events too, each thread those of its own kind of core. `cpus` are those
    /// that the threads are pinned to.
    pub fn open(pool: &ThreadPool, cpus: &[usize], proven: &Proven) -> Self {
        let mut counters = Self { proven: Some(proven.clone()), ..Self::software(pool) };
        let cores: Vec<_> = cpus.iter().map(|&cpu| proven.core_of(cpu)).collect();
        let sums = |column: &String| -> Result<Vec<Sum>, String> {
            cores.iter().map(|core| core.columns[column].clone()).collect()
        };
        let mut countable = Vec::new();
        for column in cores[0].columns.keys() {
            let note = sums(column).map(|sums| {
                countable.push(column.clone());
                format!("counted in other repetitions, by {}", describe(&sums))
            });
            counters.absent.record(column, None, note.unwrap_or_else(|reason| reason));
        }
        for columns in rotation::groups(pool, &cores, &countable) {
            let threads = pool.broadcast(|thread| rotation::open(cores[thread.index()], &columns));
            let columns = columns.into_iter().filter_map(|name| Some((sums(&name).ok()?, name)));
            counters.groups.push(Counting {
                columns: columns.map(|(sums, name)| (name, sums)).collect(),
                threads: threads.into_iter().collect(),
            });
        }
        counters
    }

    /// How many regions it takes to count every column once.
    pub fn rounds(&self) -> usize {
        self.groups.len().max(1)
    }

    /// Begins a region that counts the hardware group of this round.
    pub fn start(&mut self, round: usize) {
        let traffic = self.proven.as_ref().map(|proven| Traffic::start(&proven.controllers));
        self.region = (round % self.rounds(), traffic);
        self.groups
            .get_mut(self.region.0)
            .into_iter()
            .chain(&mut self.software)
            .for_each(Counting::start);
    }

    /// Ends the region. With hardware events, `counted_share` is the share of the time for which
    /// they had the counters.
    pub fn stop(&mut self) -> Reading {
        let mut reading = self.absent.clone();
        if let Some(group) = self.groups.get_mut(self.region.0) {
            let share = group.stop(&mut reading);
            reading.values.extend(share.map(|share| ("counted_share".to_owned(), share)));
        }
        self.software.iter_mut().for_each(|counting| _ = counting.stop(&mut reading));
        self.region.1.take().into_iter().for_each(|traffic| traffic.stop(&mut reading));
        reading
            .values
            .entry("cpu_seconds".to_owned())
            .and_modify(|nanoseconds| *nanoseconds /= 1e9);

        if self.proven.as_ref().is_some_and(|proven| proven.may_be_filtered) {
            let is_doubtful =
                |name: &String, count: &mut f64| name.starts_with("event_") && *count == 0.0;
            for (column, _) in reading.values.extract_if(.., is_doubtful).collect::<Vec<_>>() {
                let note = "it read 0, as it would if the hypervisor filtered it";
                reading.record(&column, None, note);
            }
        }
        reading
    }
}

/// One group on every thread.
struct Counting {
    /// In the order of the group's events, each with its events on each thread.
    columns: Vec<(String, Vec<Sum>)>,
    /// Or the reason that there is nothing to count with.
    threads: Result<Vec<Group>, String>,
}

impl Counting {
    fn start(&mut self) {
        if let Ok(Err(reason)) =
            self.threads.as_mut().map(|all| all.iter_mut().try_for_each(Group::start))
        {
            self.threads = Err(reason);
        }
    }

    /// Records the columns, and returns the share of the threads' time that was counted.
    fn stop(&mut self, reading: &mut Reading) -> Option<f64> {
        let stop = |group: &mut Group| group.stop().map(Vec::into_iter);
        let threads = self.threads.as_mut().map_err(|reason| reason.clone());
        let mut threads: Result<Vec<_>, _> =
            threads.and_then(|all| all.iter_mut().map(stop).collect());
        let mut share = None;
        for (column, sums) in &self.columns {
            let scaled = threads.as_mut().map_err(|reason| reason.clone()).and_then(|threads| {
                let of_thread = threads.iter_mut().zip(sums);
                let tallies: Vec<_> = of_thread
                    .map(|(tallies, sum)| Tally::sum(tallies.take(sum.events.len())))
                    .collect();
                scaling::scale(&tallies).ok_or_else(|| scaling::never_counted(describe(sums)))
            });
            share = scaled.as_ref().ok().map(|scaled| scaled.share);
            match scaled {
                Ok(scaled) => reading.record(column, Some(scaled.total), describe(sums)),
                Err(reason) => reading.record(column, None, reason),
            }
        }
        share
    }
}

/// The threads' events, once for each kind of core.
fn describe(sums: &[Sum]) -> String {
    let mut names: Vec<_> = sums.iter().map(Sum::to_string).collect();
    names.sort();
    names.dedup();
    names.join("; ")
}

/// Twenty counters on each of a hundred threads pass the usual soft limit of 1,024 files.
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
