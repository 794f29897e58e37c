//! Reads that go on while the jobs compute, through Linux's native asynchronous I/O.
//!
//! Reader threads would compete with the pinned pool for its cores, and leave the disk idle
//! whenever they lost. Here the thread that schedules the jobs also queues the reads.

use std::ops::Range;
use std::sync::Mutex;

use libc::{c_long, c_ulong};

use super::disk::{BLOCK, Blocks, EdgeFile};
use crate::Result;

/// The most reads that the kernel is asked to hold.
pub(super) const MAX_READS: usize = 256;

/// Idle kernel contexts. Destroying one takes tens of milliseconds, so they are used again.
static CONTEXTS: Mutex<Vec<c_ulong>> = Mutex::new(Vec::new());

/// The kernel's `struct iocb`. The two fields whose order depends on endianness stay zero.
#[derive(Default)]
#[repr(C)]
struct Request {
    tag: u64,
    key_and_flags: u64,
    /// Zero is a read.
    opcode: u16,
    priority: i16,
    descriptor: u32,
    address: u64,
    length: u64,
    offset: u64,
    reserved: [u64; 2],
}

/// The kernel's `struct io_event`.
#[derive(Default)]
#[repr(C)]
struct Event {
    tag: u64,
    request: u64,
    result: i64,
    reserved: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Free,
    /// The kernel may be writing the slot.
    InFlight,
    /// The kernel did not take the read, or did not complete it: a plain read will, or say why not.
    Deferred,
    Ready,
}

/// Equal slots of memory, each taking one read at a time.
pub(super) struct ReadQueue<'f> {
    file: &'f EdgeFile,
    context: Option<c_ulong>,
    slots: Vec<(State, Range<u64>)>,
    slot_words: usize,
    /// The start of `_memory`, which is reached only through this.
    base: *mut u32,
    _memory: Blocks,
    /// Bytes asked of the disk.
    pub bytes_read: u64,
    /// Reads made.
    pub reads: u64,
    /// Those of them that the kernel did not run in the background.
    pub blocking_reads: u64,
}

impl<'f> ReadQueue<'f> {
    pub fn new(file: &'f EdgeFile, slots: usize, slot_bytes: u64) -> Self {
        assert!(slot_bytes.is_multiple_of(BLOCK));
        let mut memory = Blocks::zeroed(slots as u64 * slot_bytes);
        Self {
            file,
            context: if file.is_direct() { take_context() } else { None },
            slots: vec![(State::Free, 0..0); slots],
            slot_words: (slot_bytes / 4) as usize,
            base: memory.as_mut_ptr(),
            _memory: memory,
            bytes_read: 0,
            reads: 0,
            blocking_reads: 0,
        }
    }

    /// Starts to read a span of whole blocks and returns its slot, unless none is free.
    pub fn start(&mut self, span: Range<u64>) -> Option<usize> {
        let slot = self.slots.iter().position(|(state, _)| *state == State::Free)?;
        let length = span.end - span.start;
        assert!(length <= 4 * self.slot_words as u64, "a read fits its slot");
        let request = Request {
            tag: slot as u64,
            descriptor: self.file.descriptor() as u32,
            address: self.address(slot).expose_provenance() as u64,
            length,
            offset: span.start,
            ..Request::default()
        };
        let requests = [&raw const request];
        // SAFETY: the kernel copies the request before it returns. It then writes only this slot,
        // which the read fits, which nothing borrows while it is in flight, and which `drop` does
        // not free before the read has ended.
        let submit = |context: c_ulong| unsafe {
            libc::syscall(libc::SYS_io_submit, context, 1 as c_long, requests.as_ptr()) == 1
        };
        let state = if self.context.is_some_and(submit) {
            State::InFlight
        } else {
            self.file.expect(&span);
            State::Deferred
        };
        self.slots[slot] = (state, span);
        self.bytes_read += length;
        self.reads += 1;
        Some(slot)
    }

    /// Waits until a slot's read is complete.
    pub fn wait(&mut self, slot: usize) -> Result<()> {
        while self.slots[slot].0 == State::InFlight {
            self.reap();
        }
        if self.slots[slot].0 == State::Deferred {
            // SAFETY: the slot lies in the memory and is not in flight, and `&mut self` rules out
            // any other view of it.
            let words =
                unsafe { std::slice::from_raw_parts_mut(self.address(slot), self.slot_words) };
            self.file.read(&self.slots[slot].1, words)?;
            self.slots[slot].0 = State::Ready;
            self.blocking_reads += 1;
        }
        Ok(())
    }

    /// What a completed read brought.
    pub fn words(&self, slot: usize) -> &[u32] {
        assert_eq!(self.slots[slot].0, State::Ready);
        // SAFETY: the slot lies in the memory, and nothing writes it until `release`, which needs
        // `&mut self`.
        unsafe { std::slice::from_raw_parts(self.address(slot), self.slot_words) }
    }

    /// Frees the slot of a completed read.
    pub fn release(&mut self, slot: usize) {
        assert_eq!(self.slots[slot].0, State::Ready);
        self.slots[slot].0 = State::Free;
    }

    fn address(&self, slot: usize) -> *mut u32 {
        self.base.wrapping_add(slot * self.slot_words)
    }

    /// Waits for any one read to end, or for a signal.
    fn reap(&mut self) {
        let context = self.context.expect("reads are in flight only in a context");
        let (mut event, one, forever) = (Event::default(), 1 as c_long, std::ptr::null::<u8>());
        // SAFETY: the call writes at most the one event.
        let reaped = unsafe {
            libc::syscall(libc::SYS_io_getevents, context, one, one, &raw mut event, forever)
        };
        if reaped == 1 {
            let (state, span) = &mut self.slots[event.tag as usize];
            let whole = event.result == (span.end - span.start) as i64;
            *state = if whole { State::Ready } else { State::Deferred };
        } else if std::io::Error::last_os_error().kind() != std::io::ErrorKind::Interrupted {
            self.destroy_context();
        }
    }

    /// Ends every read in flight, and leaves them and all later ones to plain reads.
    fn destroy_context(&mut self) {
        if let Some(context) = self.context.take() {
            // SAFETY: the call takes no pointer. It returns once the context's reads have ended.
            unsafe { libc::syscall(libc::SYS_io_destroy, context) };
        }
        let in_flight = self.slots.iter_mut().filter(|(state, _)| *state == State::InFlight);
        in_flight.for_each(|(state, _)| *state = State::Deferred);
    }
}

impl Drop for ReadQueue<'_> {
    fn drop(&mut self) {
        while self.slots.iter().any(|(state, _)| *state == State::InFlight) {
            self.reap();
        }
        if let (Some(context), Ok(mut idle)) = (self.context, CONTEXTS.lock()) {
            idle.push(context);
        }
    }
}

/// A context with no reads in it, unless the kernel has none to give.
fn take_context() -> Option<c_ulong> {
    CONTEXTS.lock().ok()?.pop().or_else(|| {
        let mut context: c_ulong = 0;
        // SAFETY: the call writes only the context's number.
        let status =
            unsafe { libc::syscall(libc::SYS_io_setup, MAX_READS as c_long, &raw mut context) };
        (status == 0).then_some(context)
    })
}
