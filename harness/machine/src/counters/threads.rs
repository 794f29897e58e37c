//! The counters of all of a pool's threads, added up into columns.

use rayon::ThreadPool;

use super::events::{self, Event, Sum};
use super::group::Group;
use super::proof::Proven;
use super::reading::Reading;
use super::rotation;
use super::scaling::{self, Count};
use super::traffic::Traffic;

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
        let threads = pool.current_num_threads();
        let counting = |(name, event): (&str, Event)| {
            let columns = vec![(name.to_owned(), vec![event.into(); threads])];
            Counting::open(pool, columns)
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
            let columns =
                columns.into_iter().filter_map(|name| Some((name.clone(), sums(&name).ok()?)));
            counters.groups.push(Counting::open(pool, columns.collect()));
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
        self.in_region().rev().for_each(|counting| _ = counting.each(Group::start));
    }

    /// The region's groups in the order in which they stop, the most sensitive to time first.
    fn in_region(&mut self) -> impl DoubleEndedIterator<Item = &mut Counting> {
        self.groups.get_mut(self.region.0).into_iter().chain(&mut self.software)
    }

    /// Ends the region. With hardware events, `counted_share` is the share of the time for which
    /// they had the counters.
    pub fn stop(&mut self) -> Reading {
        self.in_region().for_each(|counting| _ = counting.each(Group::stop));
        let mut reading = self.absent.clone();
        if let Some(group) = self.groups.get_mut(self.region.0) {
            let share = group.record(&mut reading);
            reading.values.extend(share.map(|share| ("counted_share".to_owned(), share)));
        }
        self.software.iter_mut().for_each(|counting| _ = counting.record(&mut reading));
        self.region.1.take().into_iter().for_each(|traffic| traffic.stop(&mut reading));
        reading.values.entry("cpu_seconds".into()).and_modify(|nanoseconds| *nanoseconds /= 1e9);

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
    fn open(pool: &ThreadPool, columns: Vec<(String, Vec<Sum>)>) -> Self {
        let threads = pool.broadcast(|thread| {
            Group::open(columns.iter().flat_map(|(_, sums)| &sums[thread.index()].events))
        });
        Self { columns, threads: threads.into_iter().collect() }
    }

    /// Does something to every thread's group. After a failure, nothing is counted any more.
    fn each<T>(
        &mut self,
        step: impl Fn(&mut Group) -> Result<T, String>,
    ) -> Result<Vec<T>, String> {
        let threads = self.threads.as_mut().map_err(|reason| reason.clone())?;
        let done: Result<_, _> = threads.iter_mut().map(step).collect();
        done.inspect_err(|reason| self.threads = Err(reason.clone()))
    }

    /// Records the columns, and returns the share of the threads' time that was counted.
    fn record(&mut self, reading: &mut Reading) -> Option<f64> {
        let mut threads = self.each(|group| group.take().map(Vec::into_iter));
        let mut share = None;
        for (column, sums) in &self.columns {
            let scaled = threads.as_mut().map_err(|reason| reason.clone()).and_then(|threads| {
                let of_thread = threads.iter_mut().zip(sums);
                let counts: Vec<_> = of_thread
                    .map(|(counts, sum)| Count::sum(counts.take(sum.events.len())))
                    .collect();
                scaling::scale(&counts).ok_or_else(|| scaling::never_counted(describe(sums)))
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
