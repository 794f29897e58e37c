//! Stored graphs: a folder of little-endian arrays, and a description with their checksums.

mod array;
mod cache;
mod meta;
mod rows;
mod writer;

use std::path::{Path, PathBuf};

use array::Array;
pub use cache::{Cache, Lock, partial_folder, publish};
use cachewalk_base::error::{Error, Result};
use cachewalk_engines::graph::{Shape, Vertex};
use cachewalk_engines::random;
use meta::Meta;
pub use meta::{Cleaning, Contents};
pub use writer::RowWriter;

use super::Ids;
use super::write::{self, Target};

const _: () = assert!(cfg!(target_endian = "little"), "stored arrays are used as they lie on disk");

/// A stored graph whose description has been checked. Its arrays are checked as they are read.
#[derive(Clone, Debug)]
pub struct Stored {
    path: PathBuf,
    meta: Meta,
}

impl Stored {
    /// Opens the folder that [`path`](Self::path) gave.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref().to_owned();
        let stored = Self { meta: Meta::read(&path)?, path };
        stored.arrays().map(|_| stored)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn shape(&self) -> Shape {
        self.meta.contents.shape()
    }

    /// Sixteen hexadecimal digits that depend on the vertices, ids, arcs and weights alone.
    pub fn checksum(&self) -> String {
        self.meta.contents.checksum()
    }

    /// What was dropped from the source.
    pub fn cleaning(&self) -> Cleaning {
        self.meta.contents.cleaning
    }

    /// What it was built from.
    pub fn source(&self) -> &str {
        &self.meta.source
    }

    /// The name of the source's format, or `generator`.
    pub fn format(&self) -> &str {
        &self.meta.format
    }

    /// What the reader had to assume.
    pub fn notes(&self) -> &[String] {
        &self.meta.contents.notes
    }

    /// Where the source has its first negative, infinite or NaN weight: `line 7: the weight is -2`.
    pub fn unfit_weight(&self) -> Option<&str> {
        self.meta.contents.unfit_weight.as_deref()
    }

    /// The ids that users see.
    pub fn ids(&self) -> Result<Ids> {
        let [.., ids] = self.arrays()?;
        let ids = self.meta.contents.ids(&ids.load::<u8>()?);
        ids.ok_or_else(|| damaged(&self.path, "the ids do not match the vertices"))
    }

    /// Seeded random vertices that have out-edges: all different, until every such vertex is used.
    /// A longer list starts with the shorter one.
    pub fn random_sources(&self, count: usize, seed: u64) -> Result<Vec<Vertex>> {
        let mut candidates = self.vertices_with_arcs()?;
        let len = candidates.len();
        if len == 0 && count > 0 {
            let cause = "random sources need out-edges, and the graph has none; name the sources";
            return Err(Error::input(format!("{}: {cause}", self.source())));
        }
        for i in 0..count.min(len) {
            candidates.swap(i, i + random::below(seed, i as u64, (len - i) as u64) as usize);
        }
        Ok(candidates.into_iter().cycle().take(count).collect())
    }

    /// Where engines may keep what they derive from this graph. It goes when the graph is cleared.
    pub fn keep_dir(&self) -> PathBuf {
        self.path.join("kept")
    }

    /// A copy in another program's format, by vertex index, written on first use.
    pub fn exported(&self, format: &str) -> Result<PathBuf> {
        let target = Target::named(format).map_err(Error::input)?;
        let folder = self.path.join("exported").join(target.name);
        let path = folder.join(target.file_name("graph"));
        let _lock = cache::Lock::take(&folder)?;
        if !folder.exists() {
            let partial = cache::partial_folder(&folder)?;
            let indices = Ids::range(0, self.shape().vertices as u64);
            let copy = partial.path().join(target.file_name("graph"));
            write::save(self, &indices, target, &copy)?;
            // Synced now, so that the disk is not still busy with it while a program is timed.
            let synced = std::fs::File::open(&copy).and_then(|file| file.sync_all());
            synced.map_err(|error| Error::writing(&copy, error))?;
            cache::publish(partial, &folder)?;
        }
        Ok(path)
    }

    fn named(mut self, source: &str) -> Self {
        source.clone_into(&mut self.meta.source);
        self
    }

    /// Reads every array against its checksum, in little memory.
    fn verify(&self) -> Result<()> {
        self.arrays()?.iter().try_for_each(Array::verify)
    }

    /// The offsets, targets, weights and ids.
    fn arrays(&self) -> Result<[Array; 4]> {
        let Contents { offsets, targets, weights, ids, .. } = self.meta.contents;
        let open = |name, summary| Array::open(&self.path, name, summary);
        Ok([
            open("offsets", offsets)?,
            open("targets", targets)?,
            open("weights", weights)?,
            open("ids", ids)?,
        ])
    }
}

fn damaged(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::reading(path, format!("the stored graph is damaged: {cause}"))
}
