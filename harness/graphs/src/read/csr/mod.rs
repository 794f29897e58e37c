//! Binary files of compressed sparse rows: 64-bit offsets, then targets, all little-endian.

pub mod galois;
pub mod gap;
pub mod gbbs;

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::os::unix::fs::FileExt;

use super::symmetry::Balance;
use super::token::in_range;
use crate::build::{Collector, Naming, Parsed};
use crate::read::fault::Result;

/// The 64-bit word with this index, or 0 past the end.
fn word(head: &[u8], index: usize) -> u64 {
    head.get(8 * index..8 * index + 8).map_or(0, bytemuck::pod_read_unaligned)
}

/// Reads on from a place in a file, apart from any other reader of it.
struct Cursor<'a>(&'a File, u64);

impl Read for Cursor<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read_at(buffer, self.1).inspect(|read| self.1 += *read as u64)
    }
}

/// The numbers from some place in a file on.
struct Words<'a>(BufReader<Cursor<'a>>);

impl Words<'_> {
    /// The next number of this many bytes, up to 8.
    #[inline]
    fn next(&mut self, bytes: usize) -> Result<u64> {
        let mut word = [0; 8];
        let read = match bytes {
            4 => self.0.read_exact(&mut word[..4]),
            _ => self.0.read_exact(&mut word[..bytes]),
        };
        Ok(read.map(|()| u64::from_le_bytes(word))?)
    }
}

/// A file, and what its header declares.
struct Rows<'a> {
    file: &'a File,
    vertices: u64,
    arcs: u64,
}

impl<'a> Rows<'a> {
    fn words_at(&self, at: u64) -> Words<'a> {
        Words(BufReader::with_capacity(1 << 16, Cursor(self.file, at)))
    }

    fn file_bytes(&self) -> Result<u128> {
        Ok(self.file.metadata()?.len().into())
    }

    /// Refuses a file of another size than its header implies.
    fn expect_bytes(&self, expected: u128) -> Result<()> {
        let (Self { vertices, arcs, .. }, size) = (self, self.file_bytes()?);
        ensure!(
            size == expected,
            "the header declares {vertices} vertices and {arcs} arcs, which take {expected} bytes, \
             but the file has {size}; is it cut off?"
        );
        Ok(())
    }

    /// Shows each arc's ends, and the words after its target. The offsets are at `start`, and the
    /// targets follow them. Some formats leave out the first offset, which is always 0.
    fn each(
        &self,
        start: u64,
        has_first_offset: bool,
        target_bytes: usize,
        mut visit: impl FnMut(u64, u64, &mut Words) -> Result<()>,
    ) -> Result<()> {
        let first = u64::from(!has_first_offset);
        let mut offsets = self.words_at(start);
        let (mut arcs, mut done) = (self.words_at(start + 8 * (self.vertices + 1 - first)), 0);
        for row in first..=self.vertices {
            let (end, at) = (offsets.next(8)?, start + 8 * (row - first));
            ensure!(done <= end, "byte {at}: the offsets run backwards, from {done} to {end}");
            if end > self.arcs || (row == 0 && end > 0) || (row == self.vertices && end < self.arcs)
            {
                bail!("byte {at}: the offsets do not run from 0 to the {} arcs", self.arcs);
            }
            for _ in done..end {
                let target = in_range(arcs.next(target_bytes)?, 0, self.vertices)
                    .map_err(|cause| format!("the row of vertex {}: {cause}", row - 1))?;
                visit(row - 1, target, &mut arcs)?;
            }
            done = end;
        }
        Ok(())
    }

    /// Reads the arcs from the offsets at `start`, each with a 32-bit weight if `weighted`. They must
    /// match those of the reversed graph, if that is at `reverse`, or each other if not `directed`.
    fn read(
        &self,
        start: u64,
        reverse: Option<u64>,
        directed: bool,
        weighted: bool,
        collector: &mut Collector,
    ) -> Result<Parsed> {
        let (naming, mut balance) = (self.naming()?, Balance::new(self.vertices));
        let weight = |words: &mut Words| {
            weighted.then(|| words.next(4).map(|bits| f64::from(bits as i32))).transpose()
        };
        self.each(start, true, 4, |u, v, words| {
            let weight = weight(words)?;
            if reverse.is_some() {
                balance.count(u, v, weight, true);
            } else if !directed {
                balance.count_half(u, v, weight);
            }
            if directed || u <= v {
                collector.batch.push(u, v, weight);
            }
            Ok(collector.settle()?)
        })?;
        if let Some(start) = reverse {
            self.each(start, true, 4, |v, u, words| {
                weight(words).map(|w| balance.count(u, v, w, false))
            })?;
        }
        balance.check(0)?;
        Ok(Parsed::new(naming, directed, weighted))
    }

    fn naming(&self) -> Result<Naming> {
        // Every vertex takes an offset, so the file backs them all.
        Ok(Naming::declared(0, self.vertices, self.vertices)?)
    }
}
