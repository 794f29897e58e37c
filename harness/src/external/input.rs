//! The graph in the formats that external programs read, by vertex index, kept beside the stored
//! graph. The binary ones are 32-bit words in this machine's byte order.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cachewalk_base::error::{Error, Result};
use cachewalk_engines::graph::{ArcBlock, ArcSource, Graph, Shape, WeightKind};
use cachewalk_graphs::{Lock, Stored, partial_folder, publish};
use serde::Deserialize;

use super::parts;

/// The name of an input inside its folder, before any suffix.
const STEM: &str = "graph";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Format {
    Sg,
    Wsg,
    El,
    Wel,
    /// Ligra's `.config`, `.idx` and `.adj` files.
    LigraBinary,
    /// Two such graphs, of the arcs inside and across METIS parts, and each vertex's part.
    LigraParts,
    /// The counts of vertices and arcs, each row's start, the targets, and any weights.
    Csr32,
    /// As `Csr32` without weights, and then the starts and targets of the reversed graph.
    CsrCsc32,
    /// Each arc's source and target, and any weight as an `f32`.
    Pairs32,
    /// GBBS's: a header and offsets of 64 bits, then the arcs. If directed, the reversed graph follows.
    GbbsBinary,
}

impl Format {
    /// Its name in `graph convert`, if that writes it.
    pub fn exported_as(self) -> Option<&'static str> {
        match self {
            Self::Sg => Some("sg"),
            Self::Wsg => Some("wsg"),
            Self::El => Some("el"),
            Self::Wel => Some("wel"),
            _ => None,
        }
    }
}

/// One form of a graph.
#[derive(Clone, Copy, Debug)]
pub struct Input {
    pub format: Format,
    pub weighted: bool,
    pub symmetrised: bool,
    /// For [`Format::LigraParts`].
    pub parts: u64,
}

impl Input {
    /// Why a graph of this shape cannot take this form.
    pub fn obstacle(&self, shape: &Shape) -> Option<&'static str> {
        let largest = f64::from(i32::MAX);
        let most_arcs = shape.arcs << u8::from(self.symmetrised);
        let whole = shape.weights != WeightKind::Real && shape.max_weight <= largest;
        match self.format {
            Format::El | Format::Wel => None,
            _ if shape.vertices as f64 > largest => Some("takes fewer than 2^31 vertices"),
            Format::Pairs32 => None,
            _ if self.weighted && !whole => Some("takes only whole weights below 2^31"),
            Format::Sg | Format::Wsg | Format::GbbsBinary => None,
            _ if most_arcs > u64::from(u32::MAX) => Some("takes fewer than 2^32 arcs"),
            _ => None,
        }
    }

    /// A name for this form among those of one graph.
    pub fn key(&self) -> String {
        let Self { format, weighted, symmetrised, parts } = *self;
        let [weighted, symmetrised] = [weighted, symmetrised].map(u8::from);
        format!("{format:?}-w{weighted}-s{symmetrised}-p{parts}").to_lowercase()
    }

    /// The path to give a program. The files are written on first use.
    pub fn provide(&self, stored: &Stored) -> Result<PathBuf> {
        if let Some(name) = self.format.exported_as() {
            return stored.exported(name);
        }
        let folder = kept(stored, &self.key(), |folder| {
            let graph = if self.symmetrised
                || matches!(self.format, Format::LigraParts | Format::CsrCsc32 | Format::GbbsBinary)
            {
                let graph = stored.load()?;
                let graph = if self.symmetrised { graph.undirected() } else { graph };
                if self.format == Format::LigraParts {
                    return parts::write(&graph, self, &folder.join(STEM));
                }
                if self.format == Format::CsrCsc32 {
                    return write_both_ways(&graph, &folder.join(STEM));
                }
                if self.format == Format::GbbsBinary {
                    return write_gbbs(&graph, self.weighted, &folder.join(STEM));
                }
                Arc::new(graph)
            } else {
                stored.stream()?
            };
            self.write(&*graph, &folder.join(STEM))
        })?;
        Ok(folder.join(STEM))
    }

    pub(super) fn write(&self, graph: &dyn ArcSource, path: &Path) -> Result<()> {
        let Shape { vertices, arcs, .. } = graph.shape();
        let rest = if self.weighted { &[targets, weights][..] } else { &[targets as Section] };
        match self.format {
            Format::Csr32 => {
                let sections = [&[starts as Section], rest].concat();
                write_words(path, &[vertices as u32, arcs as u32], graph, &sections)
            }
            Format::Pairs32 if self.weighted => write_words(path, &[], graph, &[triples]),
            Format::Pairs32 => write_words(path, &[], graph, &[pairs]),
            _ => {
                let config = path.with_added_extension("config");
                std::fs::write(&config, format!("{vertices}\n"))
                    .map_err(|cause| Error::writing(&config, cause))?;
                write_words(&path.with_added_extension("idx"), &[], graph, &[starts])?;
                write_words(&path.with_added_extension("adj"), &[], graph, rest)
            }
        }
    }
}

fn write_both_ways(graph: &Graph, path: &Path) -> Result<()> {
    let Shape { vertices, arcs, .. } = graph.shape();
    write_words(path, &[vertices as u32, arcs as u32], graph, &[starts, targets])?;
    write_words(path, &[], &graph.transposed(), &[starts, targets])
}

fn write_gbbs(graph: &Graph, weighted: bool, path: &Path) -> Result<()> {
    fn ends(block: ArcBlock<'_>) -> Vec<u32> {
        bytemuck::cast_slice(&block.offsets[1..]).to_vec()
    }
    // GNU's C++ library lays a tuple out backwards, so the weight comes first.
    fn weighted_targets(block: ArcBlock<'_>) -> Vec<u32> {
        weights(block).into_iter().zip(block.targets).flat_map(|(weight, &v)| [weight, v]).collect()
    }
    let Shape { vertices, arcs, directed, .. } = graph.shape();
    let bytes = 8 * (4 + vertices as u64) + (4 << u8::from(weighted)) * arcs;
    let header = [vertices as u64, arcs, bytes, 0];
    let sections: [Section; 2] = [ends, if weighted { weighted_targets } else { targets }];
    let mut parts = std::iter::once(graph.clone()).chain(directed.then(|| graph.transposed()));
    parts.try_for_each(|part| write_words(path, bytemuck::cast_slice(&header), &part, &sections))
}

/// The folder called `key` that is kept with a graph. `fill` makes its files unless they are
/// there, and a folder appears only once it is whole.
pub fn kept<E: From<Error>>(
    stored: &Stored,
    key: &str,
    fill: impl FnOnce(&Path) -> Result<(), E>,
) -> Result<PathBuf, E> {
    let folder = stored.keep_dir().join("external-v1").join(key);
    let folder = std::path::absolute(&folder).map_err(|cause| Error::writing(&folder, cause))?;
    let _only_writer = Lock::take(&folder)?;
    if !folder.is_dir() {
        let partial = partial_folder(&folder)?;
        fill(partial.path())?;
        publish(partial, &folder)?;
    }
    Ok(folder)
}

/// What one pass over the graph writes for each block.
type Section = fn(ArcBlock<'_>) -> Vec<u32>;

fn starts(block: ArcBlock<'_>) -> Vec<u32> {
    block.offsets.windows(2).map(|row| row[0] as u32).collect()
}

fn targets(block: ArcBlock<'_>) -> Vec<u32> {
    block.targets.to_vec()
}

fn weights(block: ArcBlock<'_>) -> Vec<u32> {
    (0..block.targets.len()).map(|arc| block.weights.get(arc) as u32).collect()
}

fn pairs(block: ArcBlock<'_>) -> Vec<u32> {
    let row = |(source, arcs): (u32, std::ops::Range<usize>)| {
        block.targets[arcs].iter().flat_map(move |&target| [source, target])
    };
    block.rows().flat_map(row).collect()
}

fn triples(block: ArcBlock<'_>) -> Vec<u32> {
    let weight = |arc| (block.weights.get(arc) as f32).to_bits();
    pairs(block).chunks(2).enumerate().flat_map(|(arc, p)| [p[0], p[1], weight(arc)]).collect()
}

/// Appends to the file, which is made if need be.
fn write_words(
    path: &Path,
    header: &[u32],
    graph: &dyn ArcSource,
    sections: &[Section],
) -> Result<()> {
    let unwritable = |cause: io::Error| Error::writing(path, cause);
    let mut file =
        BufWriter::new(File::options().create(true).append(true).open(path).map_err(unwritable)?);
    let mut written = file.write_all(bytemuck::cast_slice(header));
    for section in sections {
        graph.scan(&mut |block| {
            if written.is_ok() {
                written = file.write_all(bytemuck::cast_slice(&section(block)));
            }
            Ok(())
        })?;
    }
    // Synced now, so that the disk is not still busy with it while something is timed.
    written.and_then(|()| file.flush()).and_then(|()| file.get_ref().sync_all()).map_err(unwritable)
}
