//! GAP's serialised graphs: a flag for directed, the arc and vertex counts, 64-bit offsets, and
//! 32-bit targets, each with a 32-bit weight in `.wsg`; then, if directed, the same reversed.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::os::unix::fs::FileExt;

use super::Parsed;
use super::files::{Member, split_name};
use super::symmetry::Balance;
use super::token::in_range;
use crate::dataset::build::{Collector, Naming};
use crate::error::Result;

const HEADER_BYTES: u64 = 17;

/// Whether a file starts with the flag, two counts below 2^48 and a first offset of 0.
pub fn is_gap(head: &[u8]) -> bool {
    let is_zero = |range| head.get(range).is_some_and(|bytes: &[u8]| bytes.iter().all(|&b| b == 0));
    matches!(head.first(), Some(0 | 1)) && is_zero(7..9) && is_zero(15..25) && !is_zero(9..15)
}

/// Reads on from a place in a file, apart from any other reader of it.
struct Cursor<'a>(&'a File, u64);

impl Read for Cursor<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read_at(buffer, self.1).inspect(|read| self.1 += *read as u64)
    }
}

struct Rows<'a> {
    member: &'a Member,
    file: &'a File,
    vertices: u64,
    arcs: u64,
    weighted: bool,
}

impl Rows<'_> {
    fn next<const N: usize>(&self, reader: &mut impl Read) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        reader.read_exact(&mut bytes).map(|()| bytes).map_err(|error| self.member.error(error))
    }

    /// The bytes of the offsets and arcs in one direction.
    fn bytes(&self) -> u128 {
        8 * (u128::from(self.vertices) + 1)
            + u128::from(self.arcs) * if self.weighted { 8 } else { 4 }
    }

    fn each(
        &self,
        start: u64,
        mut visit: impl FnMut(u64, u64, Option<f64>) -> Result<()>,
    ) -> Result<()> {
        let reader = |at| BufReader::with_capacity(1 << 16, Cursor(self.file, at));
        let (mut offsets, mut arcs) = (reader(start), reader(start + 8 * (self.vertices + 1)));
        let mut done = 0;
        for row in 0..=self.vertices {
            let end = u64::from_le_bytes(self.next(&mut offsets)?);
            let refuse = |cause: String| {
                Err(self.member.error(format!("byte {}: {cause}", start + 8 * row)))
            };
            if end < done {
                return refuse(format!("the offsets run backwards, from {done} to {end}"));
            } else if end > self.arcs
                || (row == 0 && end > 0)
                || (row == self.vertices && end < self.arcs)
            {
                return refuse(format!("the offsets do not run from 0 to the {} arcs", self.arcs));
            }
            for _ in done..end {
                let target =
                    in_range(u32::from_le_bytes(self.next(&mut arcs)?).into(), 0, self.vertices);
                let target = target.map_err(|cause| {
                    self.member.error(format!("the row of vertex {}: {cause}", row - 1))
                })?;
                let weight = self.weighted.then(|| self.next(&mut arcs)).transpose()?;
                visit(row - 1, target, weight.map(|bytes| i32::from_le_bytes(bytes).into()))?;
            }
            done = end;
        }
        Ok(())
    }
}

pub fn read(member: &Member, file: &File, collector: &mut Collector) -> Result<Parsed> {
    let size = file.metadata().map_err(|error| member.error(error))?.len();
    let mut header = [0; HEADER_BYTES as usize];
    if file.read_exact_at(&mut header, 0).is_err() || header[0] > 1 {
        return Err(member.error("it does not start with a whole GAP header; is it cut off?"));
    }
    let count = |at: usize| bytemuck::pod_read_unaligned::<u64>(&header[at..at + 8]);
    let (directed, arcs, vertices) = (header[0] == 1, count(1), count(9));
    let rows = |weighted| Rows { member, file, vertices, arcs, weighted };
    let expected =
        |weighted| u128::from(HEADER_BYTES) + rows(weighted).bytes() * (1 + u128::from(directed));
    // The size tells whether there are weights, unless the name says there are: such a file could
    // be cut off at the very size of one without.
    let is_named_weighted = split_name(&member.name).1 == "wsg";
    let weighted = is_named_weighted || (arcs > 0 && expected(true) == u128::from(size));
    if expected(weighted) != u128::from(size) {
        return Err(member.error(format!(
            "the header declares {vertices} vertices and {arcs} arcs, which take {} bytes, but the \
             file has {size}; is it cut off?",
            expected(weighted)
        )));
    }
    let naming = Naming::declared(0, vertices, vertices).map_err(|cause| member.error(cause))?;
    let (rows, mut balance) = (rows(weighted), Balance::new(vertices));
    rows.each(HEADER_BYTES, |u, v, weight| {
        if directed {
            balance.count(u, v, weight, true)
        } else {
            balance.count_half(u, v, weight)
        }
        if directed || u <= v {
            collector.batch.push(u, v, weight);
        }
        collector.settle()
    })?;
    if directed {
        rows.each(HEADER_BYTES + rows.bytes() as u64, |v, u, weight| {
            balance.count(u, v, weight, false);
            Ok(())
        })?;
    }
    match balance.mismatch(0) {
        Some(edge) => Err(member.error(format!("{edge} is not listed alike from both ends"))),
        None => Ok(Parsed::new(naming, directed, weighted)),
    }
}
