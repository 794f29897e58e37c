//! Writing a stored graph's arrays, a few rows at a time.

use std::path::Path;

use cachewalk_base::error::Result;
use cachewalk_engines::graph::{Vertex, Weight, WeightKind};
use cachewalk_engines::with_weight;

use super::array::ArrayWriter;
use super::meta::{Cleaning, Contents, StoredNames, StoredSide};
use crate::Ids;
use crate::ids::{Names, Side};

pub struct RowWriter {
    offsets: ArrayWriter,
    targets: ArrayWriter,
    weights: ArrayWriter,
    ids: ArrayWriter,
    directed: bool,
    kind: WeightKind,
    arcs: u64,
    /// The least and the greatest weight so far, and whether any was NaN.
    range: (f64, f64, bool),
}

impl RowWriter {
    pub fn create(folder: &Path, directed: bool, kind: WeightKind) -> Result<Self> {
        let create = |name| ArrayWriter::create(folder, name);
        let (mut offsets, targets) = (create("offsets")?, create("targets")?);
        let (weights, ids) = (create("weights")?, create("ids")?);
        offsets.append(&[0u64])?;
        let range = (f64::INFINITY, f64::NEG_INFINITY, false);
        Ok(Self { offsets, targets, weights, ids, directed, kind, arcs: 0, range })
    }

    /// Adds the next rows. `ends` says where each ends in `targets` and `weights`.
    pub fn append<W: Weight>(
        &mut self,
        ends: &[usize],
        targets: &[Vertex],
        weights: &[W],
    ) -> Result<()> {
        self.offsets.append(&ends.iter().map(|&end| self.arcs + end as u64).collect::<Vec<_>>())?;
        self.arcs += targets.len() as u64;
        if size_of::<W>() > 0 {
            for weight in weights.iter().map(|weight| weight.real()) {
                let (least, greatest, any_nan) = self.range;
                if !(least..=greatest).contains(&weight) {
                    self.range =
                        (least.min(weight), greatest.max(weight), any_nan || weight.is_nan());
                }
            }
        }
        self.targets.append(targets)?;
        self.weights.append(weights)
    }

    pub fn finish(mut self, ids: &Ids, cleaning: Cleaning) -> Result<Contents> {
        let sides = ids.sides.iter().map(|side| self.append_side(side)).collect::<Result<_>>()?;
        let range = match self.range {
            (_, _, true) => [f64::NAN; 2],
            (least, greatest, _) if least <= greatest => [least, greatest],
            _ => [1.0; 2],
        };
        Ok(Contents {
            vertices: ids.len() as u64,
            arcs: self.arcs,
            directed: self.directed,
            weight_bytes: with_weight!(self.kind, W => size_of::<W>() as u64),
            weight_range: range.map(f64::to_bits),
            offsets: self.offsets.finish()?,
            targets: self.targets.finish()?,
            weights: self.weights.finish()?,
            ids: self.ids.finish()?,
            sides,
            cleaning,
            parallel: Default::default(),
            seeded: false,
            unfit_weight: None,
            notes: Vec::new(),
        })
    }

    fn append_side(&mut self, side: &Side) -> Result<StoredSide> {
        let names = match &side.names {
            Names::Range { first, .. } => StoredNames::From(*first),
            Names::Numbers(numbers) => self.ids.append(numbers).map(|()| StoredNames::Numbers)?,
            Names::Labels(labels) => {
                let mut parts = labels.iter().flat_map(|label| [label.as_bytes(), b"\n"]);
                parts.try_for_each(|part| self.ids.append(part)).map(|()| StoredNames::Labels)?
            }
        };
        Ok(StoredSide { prefix: side.prefix.clone(), count: side.names.len() as u64, names })
    }
}
