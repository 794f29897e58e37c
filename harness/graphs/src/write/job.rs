//! One graph on its way into a file.

use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;

use cachewalk_base::error::{Error, Result};
use cachewalk_engines::graph::{ArcBlock, ArcSource, Graph, Shape, WeightKind};

use crate::{Ids, Stored};

pub const COMPRESSIONS: [&str; 4] = ["gz", "bz2", "xz", "zst"];

pub type Output<'a> = &'a mut dyn Write;

/// Where the graph is. A stored one is streamed.
#[derive(Clone, Copy)]
pub enum Rows<'a> {
    Stored(&'a Stored),
    Memory(&'a Graph),
}

impl Rows<'_> {
    pub(super) fn load(self) -> io::Result<Graph> {
        match self {
            Self::Stored(stored) => stored.load().map_err(io::Error::other),
            Self::Memory(graph) => Ok(graph.clone()),
        }
    }

    /// Writes the bytes that `fill` gives for each block of rows.
    pub(super) fn write(
        self,
        out: Output,
        mut fill: impl FnMut(ArcBlock, &mut Vec<u8>),
    ) -> io::Result<()> {
        let (mut bytes, mut written) = (Vec::new(), Ok(()));
        let mut visit = |block: ArcBlock| {
            if written.is_ok() {
                bytes.clear();
                fill(block, &mut bytes);
                written = out.write_all(&bytes);
            }
            Ok(())
        };
        match self {
            Self::Stored(stored) => stored.stream().map_err(io::Error::other)?.scan(&mut visit),
            Self::Memory(graph) => graph.scan(&mut visit),
        }
        .map_err(io::Error::other)?;
        written
    }
}

pub struct Job<'a> {
    pub rows: Rows<'a>,
    pub shape: Shape,
    pub ids: &'a Ids,
    pub path: &'a Path,
    /// Whether weights are written.
    pub weighted: bool,
    /// Whether the file says that its ids are [verbatim](crate::read::verbatim) text.
    pub is_verbatim: bool,
    /// What the format could not keep.
    pub losses: Vec<String>,
}

impl<'a> Job<'a> {
    pub fn new(rows: Rows<'a>, ids: &'a Ids, weighted: bool, path: &'a Path) -> Self {
        let shape = match rows {
            Rows::Stored(stored) => stored.shape(),
            Rows::Memory(graph) => graph.shape(),
        };
        Self { rows, shape, ids, path, weighted, is_verbatim: false, losses: Vec::new() }
    }

    /// Has `write` fill the job's file, compressed as its name says. Errors call the file `name`.
    pub fn run(
        &mut self,
        name: &Path,
        write: impl FnOnce(&mut Self, Output) -> io::Result<()>,
    ) -> Result<()> {
        create(self.path, |out| write(self, out)).map_err(|error| match error.kind() {
            ErrorKind::InvalidInput => Error::reading(name, error),
            _ => Error::writing(name, error),
        })
    }

    pub fn has_whole_weights(&self, limit: f64) -> io::Result<bool> {
        let mut whole = -limit <= self.shape.min_weight && self.shape.max_weight <= limit;
        if whole && self.shape.weights == WeightKind::Real {
            self.rows.write(&mut io::sink(), |block, _| {
                whole &= (0..block.targets.len()).all(|arc| block.weights.get(arc).fract() == 0.0);
            })?;
        }
        Ok(whole)
    }
}

/// Refuses the graph, unless the format `holds` it.
pub fn require(holds: bool, cause: &str) -> io::Result<()> {
    if holds { Ok(()) } else { Err(io::Error::new(ErrorKind::InvalidInput, cause)) }
}

/// It appends, since `/dev/stdout` may lead to a file that holds something.
pub fn create(path: &Path, fill: impl FnOnce(Output) -> io::Result<()>) -> io::Result<()> {
    fn through<W: Write>(sink: W, fill: impl FnOnce(Output) -> io::Result<()>) -> io::Result<W> {
        let mut buffered = BufWriter::with_capacity(1 << 18, sink);
        fill(&mut buffered)?;
        Ok(buffered.into_inner()?)
    }
    let file = File::options().create(true).append(true).open(path)?;
    let file = match path.extension().and_then(|extension| extension.to_str()) {
        Some("gz") => {
            through(flate2::write::GzEncoder::new(file, Default::default()), fill)?.finish()
        }
        Some("bz2") => {
            through(bzip2::write::BzEncoder::new(file, Default::default()), fill)?.finish()
        }
        Some("xz") => through(liblzma::write::XzEncoder::new(file, 3), fill)?.finish(),
        Some("zst") => through(zstd::Encoder::new(file, 0)?, fill)?.finish(),
        _ => through(file, fill),
    }?;
    // Synced now, so that the disk is not still busy with it while a program is timed.
    if file.metadata()?.is_file() { file.sync_all() } else { Ok(()) }
}
