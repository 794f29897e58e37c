//! Recording a computation's phases and parallel loops as it runs.
//!
//! A thread that is recording holds a *strand*: the serial code that it is in. A loop takes its
//! caller's strand away, gives each of its threads a strand of their own, and at the join appends
//! their cost to the caller's. Costs are the threads' CPU time, so they hold with more threads than
//! cores. A thread that holds no strand pays one test of a thread-local for each loop or phase.

use std::cell::RefCell;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::cost::{Cost, Loop, Phase, Task};
use super::timeline::{Stretch, Timeline};

/// The phase of whatever has not been given one.
pub const OTHER: Phase = "other";

thread_local!(static STRAND: RefCell<Option<Box<Strand>>> = const { RefCell::new(None) });

/// What a computation did.
#[derive(Debug, Default)]
pub struct Record {
    pub cost: Cost,
    pub timeline: Timeline,
    /// Wall-clock time, less what was [`unrecorded`].
    pub seconds: f64,
    /// Time spent [`waiting`] off the CPU.
    pub waited: f64,
    /// The arcs whose [`traffic`] is known, and its bytes.
    pub traffic: (u64, u64),
}

/// What all the strands of one computation share.
struct Recording {
    /// The numbers of workers to replay on.
    workers: Vec<usize>,
    /// Time zero. It moves later by as much as is left unrecorded.
    origin: Mutex<Instant>,
    record: Mutex<Record>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Strand {
    recording: Arc<Recording>,
    phase: Phase,
    /// The cost of the current task up to `cpu`, if it has had a loop or a phase of its own.
    cost: Option<Box<Cost>>,
    /// The thread's CPU time when it was last charged.
    cpu: f64,
    /// When the stretch of the timeline that it is in began.
    since: Instant,
    stretches: Vec<(Phase, Instant, Instant)>,
}

impl Strand {
    fn new(recording: Arc<Recording>, phase: Phase) -> Box<Self> {
        let (cpu, since) = (cpu_seconds(), Instant::now());
        Box::new(Self { recording, phase, cost: None, cpu, since, stretches: Vec::new() })
    }

    /// The CPU time since the last call.
    fn lap(&mut self) -> f64 {
        let now = cpu_seconds();
        now - std::mem::replace(&mut self.cpu, now)
    }

    fn cost(&mut self) -> &mut Cost {
        self.cost.get_or_insert_with(|| Box::new(Cost::new(&self.recording.workers)))
    }

    /// Charges the time so far to the current phase.
    fn charge(&mut self) {
        let (phase, seconds) = (self.phase, self.lap());
        self.cost().add_serial(phase, seconds);
        self.end_stretch();
    }

    fn end_stretch(&mut self) {
        let now = Instant::now();
        self.stretches.push((self.phase, std::mem::replace(&mut self.since, now), now));
        if self.stretches.len() >= 1 << 10 {
            self.publish();
        }
    }

    /// Moves its stretches to the timeline.
    fn publish(&mut self) {
        let origin = *lock(&self.recording.origin);
        let thread = rayon::current_thread_index().unwrap_or(0);
        let at = |instant: Instant| instant.duration_since(origin).as_secs_f64();
        let stretch = |(phase, from, to)| Stretch { thread, phase, start: at(from), end: at(to) };
        lock(&self.recording.record).timeline.extend(self.stretches.drain(..).map(stretch));
    }

    /// Gives the thread this strand back, from now on.
    fn resume(mut self: Box<Self>) {
        (self.cpu, self.since) = (cpu_seconds(), Instant::now());
        STRAND.set(Some(self));
    }
}

#[inline]
fn with_strand<T>(action: impl FnOnce(&mut Strand) -> T) -> Option<T> {
    STRAND.with_borrow_mut(|strand| strand.as_deref_mut().map(action))
}

/// Puts back the strand that a thread had, even after a panic.
struct Displaced(Option<Box<Strand>>);

impl Displaced {
    fn by(strand: Box<Strand>) -> Self {
        Self(STRAND.replace(Some(strand)))
    }
}

impl Drop for Displaced {
    fn drop(&mut self) {
        STRAND.set(self.0.take());
    }
}

/// Runs a computation and records it, with a replay on each of `workers`, which ascend from 1.
pub fn record<T>(workers: &[usize], computation: impl FnOnce() -> T) -> (T, Record) {
    let (origin, record) = (Mutex::new(Instant::now()), Mutex::default());
    let recording = Arc::new(Recording { workers: workers.to_vec(), origin, record });
    let _displaced = Displaced::by(Strand::new(recording.clone(), OTHER));
    let result = computation();
    let mut strand = STRAND.take().expect("every loop gives its caller's strand back");
    strand.charge();
    strand.publish();
    let seconds = lock(&recording.origin).elapsed().as_secs_f64();
    let mut record = std::mem::take(&mut *lock(&recording.record));
    record.timeline.finish();
    (result, Record { cost: std::mem::take(strand.cost()), seconds, ..record })
}

/// Runs `code`, and the loops in it, as part of the phase `name`. Reading the clocks takes about a
/// microsecond, so a phase should be much longer.
#[inline]
pub fn phase<T>(name: Phase, code: impl FnOnce() -> T) -> T {
    let outer = enter(name);
    let result = code();
    if let Some(outer) = outer {
        enter(outer);
    }
    result
}

fn enter(phase: Phase) -> Option<Phase> {
    with_strand(|strand| {
        if strand.phase != phase {
            strand.charge();
        }
        std::mem::replace(&mut strand.phase, phase)
    })
}

/// As [`phase`], for code that blocks on a device. More threads would not shorten the wait.
pub fn waiting<T>(name: Phase, code: impl FnOnce() -> T) -> T {
    phase(name, || {
        let before = with_strand(|_| (Instant::now(), cpu_seconds()));
        let result = code();
        if let Some((wall, cpu)) = before {
            let waited = wall.elapsed().as_secs_f64() - (cpu_seconds() - cpu);
            with_strand(|strand| lock(&strand.recording.record).waited += waited.max(0.0));
        }
        result
    })
}

/// Leaves `code` out of the record, because a timed run would not do it. No other job may be
/// running meanwhile.
pub fn unrecorded<T>(code: impl FnOnce() -> T) -> T {
    let Some(mut strand) = STRAND.take() else { return code() };
    strand.charge();
    strand.publish();
    let result = code();
    *lock(&strand.recording.origin) += strand.since.elapsed();
    strand.resume();
    result
}

/// Declares that visiting `arcs` arcs streamed at least `bytes` through memory, for an engine whose
/// layout is not a plain CSR.
pub fn traffic(arcs: u64, bytes: u64) {
    with_strand(|strand| {
        let total = &mut lock(&strand.recording.record).traffic;
        *total = (total.0 + arcs, total.1 + bytes);
    });
}

/// A parallel loop that is being recorded.
pub struct Fork {
    caller: Box<Strand>,
    ran: Mutex<Loop>,
}

impl Fork {
    /// `None` unless the caller is recording.
    pub fn open(most: usize) -> Option<Self> {
        let mut caller = STRAND.take()?;
        caller.charge();
        let ran = Loop { phase: caller.phase, most, setups: Vec::new(), tasks: Vec::new() };
        Some(Self { caller, ran: Mutex::new(ran) })
    }

    pub fn join(self) {
        let Self { mut caller, ran } = self;
        let ran = ran.into_inner().unwrap_or_else(PoisonError::into_inner);
        let recording = caller.recording.clone();
        caller.cost().add_loop(ran, &recording.workers);
        caller.resume();
    }
}

/// One thread's part in a loop.
pub struct Lane<'f>(Option<RecordedLane<'f>>);

struct RecordedLane<'f> {
    fork: &'f Fork,
    /// When the current task began.
    started: Instant,
    setup: Option<Task>,
    tasks: Vec<Task>,
    _displaced: Displaced,
}

impl<'f> Lane<'f> {
    #[inline]
    pub fn open(fork: Option<&'f Fork>) -> Self {
        Self(fork.map(RecordedLane::open))
    }

    #[inline]
    pub fn end_setup(&mut self) {
        if let Some(lane) = &mut self.0 {
            lane.setup = lane.end();
        }
    }

    #[inline]
    pub fn end_task(&mut self) {
        if let Some(lane) = &mut self.0 {
            let task = lane.end();
            lane.tasks.extend(task);
        }
    }
}

impl<'f> RecordedLane<'f> {
    fn open(fork: &'f Fork) -> Self {
        let _displaced =
            Displaced::by(Strand::new(fork.caller.recording.clone(), fork.caller.phase));
        Self { fork, started: Instant::now(), setup: None, tasks: Vec::new(), _displaced }
    }

    fn end(&mut self) -> Option<Task> {
        let started = std::mem::replace(&mut self.started, Instant::now());
        let started = started.duration_since(self.fork.caller.since).as_secs_f64();
        with_strand(|strand| Task { started, seconds: strand.lap(), inner: strand.cost.take() })
    }
}

impl Drop for RecordedLane<'_> {
    fn drop(&mut self) {
        if !self.tasks.is_empty() {
            with_strand(|strand| {
                strand.end_stretch();
                strand.publish();
            });
        }
        let mut ran = lock(&self.fork.ran);
        ran.setups.extend(self.setup.take());
        ran.tasks.append(&mut self.tasks);
    }
}

/// The CPU time of the calling thread.
pub fn cpu_seconds() -> f64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the call writes only that structure.
    unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) };
    time.tv_sec as f64 + time.tv_nsec as f64 * 1e-9
}
