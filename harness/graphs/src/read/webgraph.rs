//! The BV format of Boldi and Vigna, "The WebGraph Framework I: Compression Techniques".
//!
//! A vertex's successors are those it copies from a recent vertex, runs of consecutive ids, and the
//! rest as gaps. Every count is checked before it is used, so damage cannot cause a large
//! allocation.

use std::collections::{HashMap, VecDeque};
use std::io::{BufReader, Bytes, Read};

use super::decompress::Stream;
use super::fault::Result;

use crate::build::{Collector, Naming, Parsed};

const DAMAGED: &str = "the data is damaged";
/// No count or gap among 2^32 vertices comes near this many bits.
const MAX_BITS: u64 = 48;

#[derive(Clone, Copy, PartialEq)]
enum Code {
    Unary,
    Gamma,
    Delta,
    Zeta(u64),
}

/// Bits from the most significant of each byte.
struct Bits {
    bytes: Bytes<BufReader<Stream>>,
    /// The low `held` bits are still unread.
    word: u64,
    held: u64,
}

impl Bits {
    fn refill(&mut self) -> Result<()> {
        let byte = self.bytes.next().ok_or("the file ends here; is it cut off?")?;
        self.word = self.word << 8 | u64::from(byte?);
        self.held += 8;
        Ok(())
    }

    fn take(&mut self, count: u64) -> Result<u64> {
        check(count <= MAX_BITS)?;
        while self.held < count {
            self.refill()?;
        }
        self.held -= count;
        Ok(self.word >> self.held & ((1 << count) - 1))
    }

    fn read(&mut self, code: Code) -> Result<u64> {
        match code {
            Code::Unary => {
                let mut zeros = 0;
                while self.take(1)? == 0 {
                    zeros += 1;
                }
                Ok(zeros)
            }
            Code::Gamma | Code::Delta => {
                let bits =
                    self.read(if code == Code::Gamma { Code::Unary } else { Code::Gamma })?;
                self.take(bits).map(|low| (1 << bits) + low - 1)
            }
            Code::Zeta(k) => {
                let bits = self.read(Code::Unary)? * k;
                let short = self.take(bits + k - 1)?;
                let is_short = short < 1 << bits;
                Ok(if is_short { (1 << bits) + short } else { 2 * short + self.take(1)? } - 1)
            }
        }
    }

    /// An id given by its signed distance from `vertex`.
    fn near(&mut self, vertex: u64, code: Code) -> Result<u64> {
        let folded = self.read(code)?;
        match folded % 2 {
            0 => Ok(vertex + folded / 2),
            _ => Ok(vertex.checked_sub(folded / 2 + 1).ok_or(DAMAGED)?),
        }
    }
}

fn check(is_sound: bool) -> Result<()> {
    if is_sound { Ok(()) } else { Err(DAMAGED.into()) }
}

struct Decoder {
    bits: Bits,
    vertices: u64,
    arcs: u64,
    window: u64,
    min_interval: u64,
    degree_code: Code,
    reference_code: Code,
    residual_code: Code,
    /// The rows within the window, latest first.
    recent: VecDeque<Vec<u64>>,
}

impl Decoder {
    fn new(stream: Stream, properties: &HashMap<String, String>) -> Result<Self> {
        let text = |key: &str| properties.get(key).map_or("", String::as_str);
        let number = |key: &str| {
            text(key)
                .parse::<u64>()
                .map_err(|_| format!("the .properties file beside it gives no number for `{key}`"))
        };
        let unsupported = |what: &str| {
            bail!("only big-endian BV graphs with the usual codes are read, not {what}")
        };
        if !text("graphclass").is_empty() && !text("graphclass").ends_with("BVGraph") {
            return unsupported(text("graphclass"));
        } else if text("endianness") == "little" {
            return unsupported("little-endian ones");
        }
        let zeta = number("zetak").unwrap_or(3);
        check((1..=16).contains(&zeta))?;
        let mut decoder = Self {
            bits: Bits { bytes: BufReader::new(stream).bytes(), word: 0, held: 0 },
            vertices: number("nodes")?,
            arcs: number("arcs")?,
            window: number("windowsize")?,
            min_interval: number("minintervallength")?.min(u32::MAX.into()),
            degree_code: Code::Gamma,
            reference_code: Code::Unary,
            residual_code: Code::Zeta(zeta),
            recent: VecDeque::new(),
        };
        let code = |name: &str| match name {
            "UNARY" => Some(Code::Unary),
            "GAMMA" => Some(Code::Gamma),
            "DELTA" => Some(Code::Delta),
            "ZETA" => Some(Code::Zeta(zeta)),
            _ => None,
        };
        let flags = text("compressionflags").split('|').map(str::trim);
        for flag in flags.filter(|flag| !flag.is_empty()) {
            let (part, name) = flag.rsplit_once('_').unwrap_or_default();
            match (part, code(name)) {
                ("OUTDEGREES", Some(code)) => decoder.degree_code = code,
                ("REFERENCES", Some(code)) => decoder.reference_code = code,
                ("RESIDUALS", Some(code)) => decoder.residual_code = code,
                ("OFFSETS", _) | ("BLOCKS" | "BLOCK_COUNT" | "INTERVALS", Some(Code::Gamma)) => {}
                _ => return unsupported(flag),
            }
        }
        Ok(decoder)
    }

    /// The successors of the next vertex, given how many arcs may still come.
    fn row(&mut self, vertex: u64, arcs_left: u64) -> Result<&[u64]> {
        let is_full = self.recent.len() as u64 > self.window;
        let mut row = if is_full { self.recent.pop_back().unwrap_or_default() } else { Vec::new() };
        row.clear();
        let degree = self.bits.read(self.degree_code)?;
        check(degree <= arcs_left.min(self.vertices))?;
        let degree = degree as usize;
        if degree > 0 && self.window > 0 {
            self.copy(&mut row)?;
        }
        if row.len() < degree && self.min_interval > 0 {
            self.intervals(vertex, degree, &mut row)?;
        }
        let mut last = None;
        while row.len() < degree {
            let next = match last {
                None => self.bits.near(vertex, self.residual_code)?,
                Some(last) => last + 1 + self.bits.read(self.residual_code)?,
            };
            check(next < self.vertices)?;
            row.push(next);
            last = Some(next);
        }
        row.sort_unstable();
        check(row.len() == degree && row.is_sorted_by(|a, b| a < b))?;
        self.recent.push_front(row);
        Ok(&self.recent[0])
    }

    /// Blocks of a recent row are copied and skipped in turn; the last block runs to its end.
    fn copy(&mut self, row: &mut Vec<u64>) -> Result<()> {
        let Some(back) = self.bits.read(self.reference_code)?.checked_sub(1) else { return Ok(()) };
        let mut rest = &self.recent.get(back as usize).ok_or(DAMAGED)?[..];
        let blocks = self.bits.read(Code::Gamma)?;
        for block in 0..=blocks {
            let len = match block == blocks {
                true => rest.len(),
                false => (self.bits.read(Code::Gamma)? + u64::from(block > 0)) as usize,
            };
            let part = rest.split_off(..len).ok_or(DAMAGED)?;
            if block % 2 == 0 {
                row.extend_from_slice(part);
            }
        }
        Ok(())
    }

    fn intervals(&mut self, vertex: u64, degree: usize, row: &mut Vec<u64>) -> Result<()> {
        let mut end = None;
        for _ in 0..self.bits.read(Code::Gamma)? {
            let start = match end {
                None => self.bits.near(vertex, Code::Gamma)?,
                Some(end) => end + 1 + self.bits.read(Code::Gamma)?,
            };
            let len = self.bits.read(Code::Gamma)? + self.min_interval;
            check(start + len <= self.vertices && row.len() + len as usize <= degree)?;
            row.extend(start..start + len);
            end = Some(start + len);
        }
        Ok(())
    }
}

pub fn read(
    name: &str,
    stream: Stream,
    properties: &HashMap<String, String>,
    collector: &mut Collector,
) -> Result<Parsed> {
    let mut decoder = Decoder::new(stream, properties)?;
    let (vertices, arcs) = (decoder.vertices, decoder.arcs);
    let naming = Naming::declared(0, vertices, arcs)?;
    collector.check_room(name, vertices, arcs)?;
    for vertex in 0..vertices {
        let row = decoder.row(vertex, arcs - collector.edges());
        for &target in row.map_err(|cause| format!("at vertex {vertex}: {cause}"))? {
            collector.batch.push(vertex, target, None);
            collector.settle()?;
        }
    }
    if decoder.bits.bytes.find(|byte| !matches!(byte, Ok(0))).transpose()?.is_some() {
        bail!("there is more than the {vertices} vertices that its properties declare");
    }
    let found = collector.edges();
    ensure!(found == arcs, "its properties declare {arcs} arcs, but there are {found}");
    Ok(Parsed::new(naming, true, false))
}
