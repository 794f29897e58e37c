//! The description of a stored graph. Its file has a line with the format's version and a checksum,
//! then JSON. Later releases must read every earlier version.

use std::path::Path;

use cachewalk_base::error::{Error, Result};
use cachewalk_engines::graph::{MAX_VERTICES, Shape, WeightKind};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::array::{Summary, damaged};
use crate::Ids;
use crate::ids::{Names, Side};

pub const DESCRIPTION: &str = "description";
const MAGIC: &str = "cachewalk-graph";
const VERSION: u32 = 1;

/// What was dropped on the way to a clean graph.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cleaning {
    pub self_loops: u64,
    /// Edges merged into another with the same ends.
    pub duplicates: u64,
    /// Rows that hold no whole edge, such as those with a missing end.
    #[serde(default)]
    pub rows: u64,
}

/// Which weight parallel edges get when they merge.
#[derive(clap::ValueEnum, Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Parallel {
    #[default]
    Least,
    Greatest,
    /// Without weights, their number
    Sum,
}

impl Parallel {
    pub fn name(self) -> &'static str {
        ["least", "greatest", "sum"][self as usize]
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Meta {
    pub source: String,
    pub format: String,
    pub contents: Contents,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Contents {
    pub vertices: u64,
    pub arcs: u64,
    pub directed: bool,
    /// 0 without weights, 4 for `u32`, 8 for `f64`.
    pub(super) weight_bytes: u64,
    /// The bits of the least and greatest weight, since JSON has no NaN.
    pub(super) weight_range: [u64; 2],
    pub(super) offsets: Summary,
    pub(super) targets: Summary,
    pub(super) weights: Summary,
    pub(super) ids: Summary,
    pub(super) sides: Vec<StoredSide>,
    pub cleaning: Cleaning,
    #[serde(default)]
    pub parallel: Parallel,
    /// Whether the weights were drawn after parallel edges were merged.
    #[serde(default)]
    pub seeded: bool,
    pub unfit_weight: Option<String>,
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct StoredSide {
    pub prefix: String,
    pub count: u64,
    pub names: StoredNames,
}

/// How a side's ids lie in the `ids` array.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum StoredNames {
    /// Not at all: they count up from this one.
    From(u64),
    /// As `u64`.
    Numbers,
    /// As UTF-8, each followed by a newline.
    Labels,
}

impl Meta {
    pub fn write(&self, folder: &Path) -> Result<()> {
        let path = folder.join(DESCRIPTION);
        let json =
            serde_json::to_string(self).map_err(|error| Error::writing(&path, error))? + "\n";
        let text = format!("{MAGIC} {VERSION} {:016x}\n{json}", xxh3_64(json.as_bytes()));
        std::fs::write(&path, text).map_err(|error| Error::writing(&path, error))
    }

    pub fn read(folder: &Path, description: &std::fs::File) -> Result<Self> {
        let text = std::io::read_to_string(description).map_err(|error| damaged(folder, error))?;
        let (first, json) = text.split_once('\n').unwrap_or_default();
        let [MAGIC, version, checksum] = first.split(' ').collect::<Vec<_>>()[..] else {
            return Err(damaged(folder, "it has no description"));
        };
        if version.parse() != Ok(VERSION) {
            let cause = format!("it is stored in version {version}, which needs a newer cachewalk");
            return Err(Error::reading(folder, cause));
        }
        let is_intact = u64::from_str_radix(checksum, 16) == Ok(xxh3_64(json.as_bytes()));
        let meta = serde_json::from_str::<Self>(json).ok();
        meta.filter(|meta| is_intact && meta.contents.is_consistent())
            .ok_or_else(|| damaged(folder, "its description was changed"))
    }
}

impl Contents {
    fn is_consistent(&self) -> bool {
        let named = self.sides.iter().try_fold(0u64, |sum, side| sum.checked_add(side.count));
        self.vertices <= MAX_VERTICES as u64
            && named == Some(self.vertices)
            && matches!((self.sides.len(), self.weight_bytes), (1 | 2, 0 | 4 | 8))
            && self.offsets.bytes == 8 * (self.vertices + 1)
            && Some(self.targets.bytes) == self.arcs.checked_mul(4)
            && Some(self.weights.bytes) == self.arcs.checked_mul(self.weight_bytes)
    }

    pub fn shape(&self) -> Shape {
        let kind = match self.weight_bytes {
            0 => WeightKind::None,
            4 => WeightKind::Integer,
            _ => WeightKind::Real,
        };
        let [least, greatest] = self.weight_range.map(f64::from_bits);
        Shape::new(self.vertices as usize, self.arcs, self.directed).weighted(kind, least, greatest)
    }

    pub(super) fn checksum(&self) -> String {
        let mut words =
            [self.offsets, self.targets, self.weights, self.ids].map(|s| s.checksum).to_vec();
        words.extend([self.directed.into(), self.weight_bytes]);
        for side in &self.sides {
            let first = if let StoredNames::From(first) = side.names { first } else { 0 };
            words.extend([xxh3_64(side.prefix.as_bytes()), side.count, first]);
        }
        format!("{:016x}", xxh3_64(bytemuck::cast_slice(&words)))
    }

    /// Decodes the `ids` array.
    pub(super) fn ids(&self, mut bytes: &[u8]) -> Option<Ids> {
        let mut sides = Vec::new();
        for &StoredSide { ref prefix, count, names } in &self.sides {
            let names = match names {
                StoredNames::From(first) => Names::Range { first, count },
                StoredNames::Numbers => Names::Numbers(bytemuck::pod_collect_to_vec(
                    bytes.split_off(..8 * count as usize)?,
                )),
                StoredNames::Labels => {
                    let label = |_| {
                        let line = bytes.split_off(..=memchr::memchr(b'\n', bytes)?)?;
                        Some(str::from_utf8(&line[..line.len() - 1]).ok()?.into())
                    };
                    Names::Labels((0..count).map(label).collect::<Option<_>>()?)
                }
            };
            sides.push(Side { prefix: prefix.clone(), names });
        }
        Some(Ids { sides })
    }
}
