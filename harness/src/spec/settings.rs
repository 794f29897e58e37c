//! The keys of a spec that say how its cells are run.

use std::time::Duration;

use cachewalk_engines::Caches;
use cachewalk_machine::{ExtraEvent, Machine, MemoryPolicy, Placement};

use super::node::{Node, Parsed};
use super::repetitions::Repetitions;

const MOST_THREADS: u32 = 4096;

/// The conditions that a spec sweeps, and how it measures under each.
#[derive(Clone, Debug)]
pub struct Settings {
    pub threads: Vec<usize>,
    pub placement: Placement,
    pub memory_policy: MemoryPolicy,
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
    /// Whether the cell is explained, once it is timed.
    pub profile: bool,
    pub counting: Counting,
    pub events: Vec<ExtraEvent>,
}

/// How much a cell wants the CPU's counters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Counting {
    Off,
    IfPossible,
    Required,
}

/// The cache that engines are told of. What is absent is this machine's.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct CacheSizes {
    pub l1: Option<u64>,
    pub l2: Option<u64>,
    pub llc: Option<u64>,
    pub ways: Option<u32>,
    /// Whether an absent `llc` is the size that the processor states, not the measured usable one.
    pub advertised: bool,
}

impl Settings {
    pub fn read(root: &Node, max_threads: usize) -> Parsed<Self> {
        let limit = |node: &Node| if node.is("none") { Ok(None) } else { node.bytes().map(Some) };
        let modes = [
            ("auto", (Counting::IfPossible, false)),
            ("hardware", (Counting::Required, false)),
            ("simulated", (Counting::IfPossible, true)),
            ("none", (Counting::Off, false)),
        ];
        let (counting, simulate) =
            root.optional("counters", |node| node.choice(&modes))?.unwrap_or(modes[0].1);
        let method = Method {
            repetitions: Repetitions::read(root)?,
            warmup: root.optional("warmup", |node| node.whole(0, 1000))?.unwrap_or(1),
            timeout: root.optional("timeout", Node::duration)?.unwrap_or(Duration::from_hours(1)),
            detail: root.optional("detail", Node::flag)?.unwrap_or(false),
            profile: root.optional("profile", Node::flag)?.unwrap_or(false),
            counting,
            events: root.optional("events", read_events)?.unwrap_or_default(),
        };
        Ok(Self {
            threads: (root.optional("threads", |node| read_threads(node, max_threads))?)
                .unwrap_or(vec![max_threads]),
            placement: (root.optional("placement", |node| node.choice(&Placement::NAMED))?)
                .unwrap_or_default(),
            memory_policy: (root
                .optional("memory_policy", |node| node.choice(&MemoryPolicy::NAMED))?)
            .unwrap_or_default(),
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

fn read_events(node: &Node) -> Parsed<Vec<ExtraEvent>> {
    if !node.is_map() {
        return Err(node.unexpected("columns and their events, such as {l2_misses: 0x0964}"));
    }
    let event = |(name, code): (&str, &Node)| {
        ExtraEvent::new(name, &code.text()?).map_err(|cause| code.mistake(cause))
    };
    node.entries().map(event).collect()
}

impl Method {
    /// Makes this serve another spec that shares the cell, by taking the more thorough of each.
    pub fn absorb(&mut self, other: &Self) {
        self.repetitions = self.repetitions.or_more(other.repetitions);
        self.warmup = self.warmup.max(other.warmup);
        self.timeout = self.timeout.max(other.timeout);
        self.detail |= other.detail;
        self.profile |= other.profile;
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
            profile: false,
            counting: Counting::Off,
            events: Vec::new(),
        }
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
        let llc = |node: &Node| match node.is("advertised") {
            true => Ok((None, true)),
            false => size(node).map(|size| (size, false)),
        };
        let llcs = node.optional("llc", |node| node.sweep(llc))?.unwrap_or(vec![(None, false)]);
        Ok(llcs
            .into_iter()
            .map(|(llc, advertised)| Self { l1, l2, llc, ways, advertised })
            .collect())
    }

    /// Fills the gaps from the machine's caches, none of which may then exceed the level above it.
    pub fn over(self, machine: &Machine) -> Caches {
        let mut caches = machine.caches();
        let or = |given: Option<u64>, own: usize| given.map_or(own, |bytes| bytes as usize);
        caches.llc = or(self.llc, if self.advertised { machine.topology.llc } else { caches.llc });
        caches.l2 = or(self.l2, caches.l2.min(caches.llc));
        caches.l1 = or(self.l1, caches.l1.min(caches.l2));
        caches.ways = or(self.ways.map(u64::from), caches.ways);
        caches
    }
}
