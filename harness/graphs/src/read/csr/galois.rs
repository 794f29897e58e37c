//! Galois's binary `.gr`: the version, the bytes of a weight, and the vertex and arc counts; where
//! each row ends; the targets, of 32 bits in version 1 and 64 in version 2; and then, from a
//! multiple of 8 bytes, the weights. The file does not say what type those have.

use std::fs::File;

use super::{Rows, word};
use crate::build::Collector;
use crate::read::fault::Result;
use crate::read::token::MAX_EXACT;
use crate::read::{Format, Parsed};

const HEADER_BYTES: u64 = 32;

pub fn is_galois(head: &[u8]) -> bool {
    head.len() >= 16 && matches!(word(head, 0), 1 | 2) && word(head, 1) < 256
}

pub fn read(head: &[u8], file: &File, format: Format, collector: &mut Collector) -> Result<Parsed> {
    ensure!(is_galois(head), "it does not start with a Galois header of version 1 or 2");
    let [version, weight_bytes, vertices, arcs] = [0, 1, 2, 3].map(|index| word(head, index));
    if !matches!(weight_bytes, 0 | 4 | 8) {
        bail!("its edges hold {weight_bytes} bytes of data; weights have 4 or 8");
    }
    let rows = Rows { file, vertices, arcs };
    let targets_end = u128::from(HEADER_BYTES)
        + 8 * u128::from(vertices)
        + u128::from(4 * version) * u128::from(arcs);
    let weights_start = targets_end.next_multiple_of(8);
    // Without weights, writers differ on the padding.
    if weight_bytes > 0 || rows.file_bytes()? != targets_end {
        rows.expect_bytes(weights_start + u128::from(weight_bytes) * u128::from(arcs))?;
    }
    let (naming, start, bytes) = (rows.naming()?, weights_start as u64, weight_bytes as usize);
    let kind = (bytes > 0).then(|| WeightType::of(&rows, start, bytes, format)).transpose()?;
    let mut weights = rows.words_at(start);
    rows.each(HEADER_BYTES, false, 4 * version as usize, |u, v, _| {
        let weight = kind.map(|kind| kind.value(weights.next(bytes)?, bytes)).transpose()?;
        collector.batch.push(u, v, weight);
        Ok(collector.settle()?)
    })?;
    Ok(Parsed::new(naming, true, kind.is_some()))
}

#[derive(Clone, Copy)]
enum WeightType {
    Signed,
    Unsigned,
    Float,
}

fn signed(bits: u64, bytes: usize) -> i64 {
    if bytes == 4 { (bits as i32).into() } else { bits as i64 }
}

impl WeightType {
    /// Read as an integer, any float but the tiniest has one of its top three bits set.
    fn of(rows: &Rows, start: u64, bytes: usize, format: Format) -> Result<Self> {
        let (mut words, mut small, mut large) = (rows.words_at(start), false, false);
        for _ in 0..rows.arcs {
            match signed(words.next(bytes)?, bytes).unsigned_abs() {
                0 => {}
                size if size >> (8 * bytes - 3) == 0 => small = true,
                _ => large = true,
            }
        }
        match format {
            Format::GaloisFloat => Ok(Self::Float),
            _ if !large => Ok(Self::Signed),
            Format::Galois if !small && bytes == 8 => Ok(Self::Float),
            Format::Galois if !small => bail!(
                "its weights are floats, or integers that are all above 500 million; pass --format \
                 galois-float or --format galois-integer"
            ),
            _ => Ok(Self::Unsigned),
        }
    }

    fn value(self, bits: u64, bytes: usize) -> Result<f64> {
        let whole = match self {
            Self::Float if bytes == 4 => return Ok(f32::from_bits(bits as u32).into()),
            Self::Float => return Ok(f64::from_bits(bits)),
            Self::Signed => i128::from(signed(bits, bytes)),
            Self::Unsigned => i128::from(bits),
        };
        if whole.unsigned_abs() > u128::from(MAX_EXACT) {
            bail!("the weight {whole} is beyond {MAX_EXACT}, the limit of exact whole weights");
        }
        Ok(whole as f64)
    }
}
