//! The ring buffer through which the kernel hands over an event's records, and their layout.
//! `man perf_event_open` describes both.

use std::io;
use std::os::fd::AsRawFd;
use std::sync::atomic::{AtomicU64, Ordering};

use memmap2::{MmapOptions, MmapRaw};
use perf_event::{Builder, Counter};

use super::trace::Happening;
use crate::system::page_bytes;

/// Whether samples carry what unwinding needs. Elsewhere they have only the inlined frames.
pub const HAS_STACKS: bool = cfg!(target_arch = "x86_64");
/// Enough to get from a library or the standard library back to the engine.
const STACK_BYTES: usize = 4096;
/// `rbp`, `rsp` and `rip`.
const REGISTERS: u64 = 0b111 << 6;

const SAMPLE_IP_AND_TIME: u64 = 1 | 1 << 2;
const SAMPLE_REGISTERS_AND_STACK: u64 = 1 << 12 | 1 << 13;
const RECORD_LOST: u32 = 2;
const RECORD_SAMPLE: u32 = 9;
const RECORD_SWITCH: u32 = 14;
const MODE_KERNEL: u16 = 1;
const SWITCH_OUT: u16 = 1 << 13;
const SWITCH_PREEMPTED: u16 = 1 << 14;
/// Where the first page keeps how far the kernel has written, and how far we have read.
const HEAD: usize = 1024;
const TAIL: usize = 1032;

pub enum Record<'a> {
    Sample(Sample<'a>),
    Switch(Happening),
    Lost(u64),
}

/// A thread's state in user code.
pub struct Sample<'a> {
    pub in_kernel: bool,
    pub instruction: u64,
    pub frame_pointer: u64,
    pub stack_pointer: u64,
    /// The memory from `stack_pointer` up.
    pub stack: &'a [u8],
}

/// Asks for the records that [`Ring::records`] reads.
pub fn ask_for_records(builder: &mut Builder<'_>) {
    builder.context_switch(true).sample_id_all(true).attrs_mut().sample_type = SAMPLE_IP_AND_TIME;
    if HAS_STACKS {
        builder.sample_regs_user(REGISTERS).sample_stack_user(STACK_BYTES as u32);
        builder.attrs_mut().sample_type |= SAMPLE_REGISTERS_AND_STACK;
    }
}

pub struct Ring {
    /// A page of control words, then `size` bytes of records.
    map: MmapRaw,
    size: usize,
    collected: Vec<u8>,
}

impl Ring {
    /// A ring for each counter, as large as this user may lock in memory.
    pub fn for_all(counters: &[Counter]) -> io::Result<Vec<Self>> {
        let of_size = |size: usize| {
            let ring = |counter: &Counter| {
                let map =
                    MmapOptions::new().len(page_bytes() + size).map_raw(counter.as_raw_fd())?;
                Ok(Self { map, size, collected: Vec::new() })
            };
            counters.iter().map(ring).collect::<io::Result<Vec<_>>>()
        };
        of_size(2 << 20).or_else(|_| of_size(512 << 10)).or_else(|_| of_size(64 << 10))
    }

    pub fn samples_held(&self) -> usize {
        self.size / STACK_BYTES
    }

    /// Copies out what the kernel has written, and gives the room back.
    pub fn collect(&mut self) {
        let base = self.map.as_mut_ptr();
        // SAFETY: both words are aligned and inside the first page, which lives as long as `self`.
        let [head, tail] =
            [HEAD, TAIL].map(|at| unsafe { AtomicU64::from_ptr(base.add(at).cast()) });
        let (mut from, to) = (tail.load(Ordering::Relaxed), head.load(Ordering::Acquire));
        while from < to {
            let start = (from % self.size as u64) as usize;
            let len = ((to - from) as usize).min(self.size - start);
            let offset = self.map.len() - self.size + start;
            // SAFETY: the range is inside the map, and the kernel leaves the bytes between tail
            // and head alone until the tail moves.
            let written = unsafe { std::slice::from_raw_parts(base.add(offset), len) };
            self.collected.extend_from_slice(written);
            from += len as u64;
        }
        tail.store(to, Ordering::Release);
    }

    /// The collected records that we know, each with its time in nanoseconds.
    pub fn records(&self) -> impl Iterator<Item = (u64, Record<'_>)> {
        let mut rest = Fields(&self.collected);
        let next = move || {
            let kind = u32::from_ne_bytes(rest.array()?);
            let [flags, size] = [rest.array()?, rest.array()?].map(u16::from_ne_bytes);
            Some(record(kind, flags, Fields(rest.bytes(usize::from(size).checked_sub(8)?)?)))
        };
        std::iter::from_fn(next).flatten()
    }
}

fn record(kind: u32, flags: u16, mut fields: Fields<'_>) -> Option<(u64, Record<'_>)> {
    match kind {
        RECORD_SAMPLE => {
            let (instruction, time) = (fields.word()?, fields.word()?);
            let in_kernel = flags & 7 == MODE_KERNEL;
            let mut sample =
                Sample { in_kernel, instruction, frame_pointer: 0, stack_pointer: 0, stack: &[] };
            if HAS_STACKS && fields.word()? != 0 {
                (sample.frame_pointer, sample.stack_pointer) = (fields.word()?, fields.word()?);
                let in_user_code = fields.word()?;
                // A precise event names the instruction at fault, while the registers are later.
                sample.instruction = if in_kernel { in_user_code } else { instruction };
                let room = fields.word()?;
                let copy = fields.bytes(room as usize)?;
                sample.stack = copy.get(..fields.word().unwrap_or(0) as usize)?;
            }
            Some((time, Record::Sample(sample)))
        }
        RECORD_SWITCH => {
            let happening = match (flags & SWITCH_OUT, flags & SWITCH_PREEMPTED) {
                (0, _) => Happening::Resumed,
                (_, 0) => Happening::Slept,
                _ => Happening::Preempted,
            };
            Some((fields.word()?, Record::Switch(happening)))
        }
        RECORD_LOST => {
            let (_id, count) = (fields.word()?, fields.word()?);
            Some((fields.word()?, Record::Lost(count)))
        }
        _ => None,
    }
}

/// Bytes that are read from the front.
struct Fields<'a>(&'a [u8]);

impl<'a> Fields<'a> {
    fn bytes(&mut self, len: usize) -> Option<&'a [u8]> {
        self.0.split_off(..len)
    }

    fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.bytes(N)?.try_into().ok()
    }

    fn word(&mut self) -> Option<u64> {
        self.array().map(u64::from_ne_bytes)
    }
}
