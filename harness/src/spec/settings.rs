//! The keys of a spec that say how its cells are run.

use std::time::Duration;

use cachewalk_engines::Caches;

use super::node::{Node, Parsed};
use crate::machine::{Placement, RawEvent};
use crate::stats;

const MOST_THREADS: u32 = 4096;

/// The conditions that a spec sweeps, and how it measures under each.
#[derive(Clone, Debug)]
pub struct Settings {
    pub threads: Vec<usize>,
    pub placement: Placement,
    pub caches: Vec<CacheSizes>,
    pub memory_limits: Vec<Option<u64>>,
    /// Whether each cell gets a simulated row.
    pub simulate: bool,
    pub method: Method,
}

/// How a cell is measured.
#[derive(Clone, Debug, PartialEq)]
pub struct Method {
    pub repetitions: Repetitions,
    pub warmup: u32,
    /// For preparing, and for each run.
    pub timeout: Duration,
    pub detail: bool,
    pub counting: Counting,
    pub events: Vec<RawEvent>,
}

/// How much a cell wants the CPU's counters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Counting {
    Off,
    IfPossible,
    Required,
}

/// When a cell has been repeated enough.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Repetitions {
    pub least: u32,
    pub goal: Option<Goal>,
}

/// Repeat until the median is known well enough, or the time is spent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Goal {
    /// Half the width of the median's interval, as a share of the median.
    pub precision: f64,
    /// The sum of one cell's timed runs.
    pub budget: Duration,
}

/// The cache that engines are told of. What is absent is this machine's.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct CacheSizes {
    pub l1: Option<u64>,
    pub l2: Option<u64>,
    pub llc: Option<u64>,
    pub ways: Option<u32>,
}

impl Settings {
    pub fn read(root: &Node, max_threads: usize) -> Parsed<Self> {
        let limit = |node: &Node| if node.is("none") { Ok(None) } else { node.bytes().map(Some) };
        let places = [("cores", Placement::Cores), ("siblings", Placement::Siblings)];
        let modes = [
            ("auto", (Counting::IfPossible, false)),
            ("hardware", (Counting::Required, false)),
            ("simulated", (Counting::IfPossible, true)),
            ("none", (Counting::Off, false)),
        ];
        let (counting, simulate) =
            root.optional("counters", |node| node.choice(&modes))?.unwrap_or(modes[0].1);
        let method = Method {
            repetitions: (root.optional("repetitions", Repetitions::read)?)
                .unwrap_or(Repetitions::exactly(5)),
            warmup: root.optional("warmup", |node| node.whole(0, 1000))?.unwrap_or(1),
            timeout: root.optional("timeout", Node::duration)?.unwrap_or(Duration::from_hours(1)),
            detail: root.optional("detail", Node::flag)?.unwrap_or(false),
            counting,
            events: root.optional("events", read_events)?.unwrap_or_default(),
        };
        Ok(Self {
            threads: (root.optional("threads", |node| read_threads(node, max_threads))?)
                .unwrap_or(vec![max_threads]),
            placement: (root.optional("placement", |node| node.choice(&places))?)
                .unwrap_or(Placement::Cores),
            caches: root
                .optional("cache", CacheSizes::read)?
                .unwrap_or(vec![CacheSizes::default()]),
            memory_limits: (root.optional("memory_limit", |node| node.sweep(limit))?)
                .unwrap_or(vec![None]),
            simulate,
            method,
        })
    }
}

fn read_threads(node: &Node, max: usize) -> Parsed<Vec<usize>> {
    let mut counts = Vec::new();
    for item in node.some_items()? {
        if item.is("doubling") {
            counts.extend((0..).map(|power| 1 << power).take_while(|&count| count < max));
        }
        counts.push(match item.whole(1, MOST_THREADS) {
            Ok(count) => count as usize,
            Err(_) if item.is("max") || item.is("doubling") => max,
            Err(_) => return Err(item.unexpected("a count from 1 to 4096, `max` or `doubling`")),
        });
    }
    counts.sort_unstable();
    counts.dedup();
    Ok(counts)
}

fn read_events(node: &Node) -> Parsed<Vec<RawEvent>> {
    if !node.is_map() {
        return Err(node.unexpected("columns and their raw events, such as {l2_misses: 0x0964}"));
    }
    let event = |(name, code): (&str, &Node)| {
        RawEvent::new(name, &code.text()?).map_err(|cause| code.mistake(cause))
    };
    node.entries().map(event).collect()
}

impl Method {
    /// Makes this serve another spec that shares the cell, by taking the more thorough of each.
    pub fn absorb(&mut self, other: &Self) {
        let (ours, theirs) = (self.repetitions, other.repetitions);
        let both = ours.goal.zip(theirs.goal).map(|(a, b)| Goal {
            precision: a.precision.min(b.precision),
            budget: a.budget.max(b.budget),
        });
        let goal = both.or(ours.goal).or(theirs.goal);
        self.repetitions = Repetitions { least: ours.least.max(theirs.least), goal };
        self.warmup = self.warmup.max(other.warmup);
        self.timeout = self.timeout.max(other.timeout);
        self.detail |= other.detail;
        self.counting = self.counting.max(other.counting);
        for event in &other.events {
            if !self.events.contains(event) {
                self.events.push(event.clone());
            }
        }
    }

    /// One run, with nothing before it and no hardware events.
    pub fn once(timeout: Duration) -> Self {
        Self {
            repetitions: Repetitions::exactly(1),
            warmup: 0,
            timeout,
            detail: false,
            counting: Counting::Off,
            events: Vec::new(),
        }
    }
}

impl Repetitions {
    /// Stops very short runs, which would otherwise fill the budget with thousands of rows.
    const MOST_AUTOMATIC: usize = 200;

    pub fn exactly(count: u32) -> Self {
        Self { least: count, goal: None }
    }

    fn read(node: &Node) -> Parsed<Self> {
        if node.is_map() {
            node.allow_keys(&["precision", "budget"])?;
        } else if !node.is("auto") {
            let expected = "a count from 1 to 100000, `auto`, or a `precision` and `budget`";
            return node
                .whole(1, 100_000)
                .map(Self::exactly)
                .map_err(|_| node.unexpected(expected));
        }
        let share = |text: &str| {
            let (number, whole) = text.strip_suffix('%').map_or((text, 1.0), |n| (n.trim(), 100.0));
            number.parse().ok().map(|x: f64| x / whole).filter(|x| *x > 0.0 && *x < 1.0)
        };
        let precision =
            node.optional("precision", |node| node.read("a share such as 2%", share))?;
        let budget = node.optional("budget", Node::duration)?.unwrap_or(Duration::from_secs(30));
        Ok(Self { least: 5, goal: Some(Goal { precision: precision.unwrap_or(0.02), budget }) })
    }

    /// Whether a cell with these times may run again.
    pub fn allow_more(&self, seconds: &[f64]) -> bool {
        let affordable = |goal: Goal| {
            seconds.len() < Self::MOST_AUTOMATIC
                && seconds.iter().sum::<f64>() < goal.budget.as_secs_f64()
        };
        seconds.len() < self.least as usize || self.goal.is_some_and(affordable)
    }

    /// Whether it must.
    pub fn need_more(&self, seconds: &[f64]) -> bool {
        let imprecise = |goal: Goal| !stats::is_precise(seconds, goal.precision);
        seconds.len() < self.least as usize
            || (self.allow_more(seconds) && self.goal.is_some_and(imprecise))
    }
}

impl CacheSizes {
    fn read(node: &Node) -> Parsed<Vec<Self>> {
        node.allow_keys(&["l1", "l2", "llc", "ways"])?;
        let size = |node: &Node| match node.bytes() {
            _ if node.is("auto") => Ok(None),
            Ok(bytes @ 1024..) => Ok(Some(bytes)),
            _ => Err(node.unexpected("a size of at least 1KiB, or `auto`")),
        };
        let (l1, l2) = (node.optional("l1", size)?.flatten(), node.optional("l2", size)?.flatten());
        let ways = node.optional("ways", |node| node.whole(1, 64))?;
        let llcs = node.optional("llc", |node| node.sweep(size))?.unwrap_or(vec![None]);
        Ok(llcs.into_iter().map(|llc| Self { l1, l2, llc, ways }).collect())
    }

    /// Fills the gaps from the machine's caches, none of which may then exceed the level above it.
    pub fn over(self, mut caches: Caches) -> Caches {
        let or = |given: Option<u64>, own: usize| given.map_or(own, |bytes| bytes as usize);
        caches.llc = or(self.llc, caches.llc);
        caches.l2 = or(self.l2, caches.l2.min(caches.llc));
        caches.l1 = or(self.l1, caches.l1.min(caches.l2));
        caches.ways = or(self.ways.map(u64::from), caches.ways);
        caches
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn automatic_repetitions_go_on_until_precise_or_spent() {
        let auto = Repetitions::read(&Node::from_json("auto".into())).unwrap();
        let (steady, noisy) = ([1.0, 1.001, 1.002, 0.999, 0.998], [1.0, 1.3, 0.8, 1.1, 0.9]);
        assert!(auto.need_more(&steady[..4]));
        assert!(!auto.need_more(&steady) && auto.allow_more(&steady));
        assert!(auto.need_more(&noisy));
        assert!(!auto.allow_more(&noisy.map(|seconds| seconds * 6.0)));
        assert!(!Repetitions::exactly(5).need_more(&noisy));
    }
}
