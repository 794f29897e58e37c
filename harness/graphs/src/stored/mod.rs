//! Stored graphs: a folder of little-endian arrays, and a description with their checksums.

mod array;
mod caveat;
mod folder;
mod meta;
mod rows;
mod writer;

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use array::summarise;
use array::{Array, damaged, open_part};
use cachewalk_base::error::{Error, Result};
use cachewalk_engines::graph::{Shape, Vertex};
use cachewalk_engines::random;
pub use folder::Lock;
pub use meta::{Cleaning, Contents, DESCRIPTION, Meta, Parallel};
pub use writer::RowWriter;

use super::Ids;

const _: () = assert!(cfg!(target_endian = "little"), "stored arrays are used as they lie on disk");

/// A stored graph whose description has been checked. Its arrays are checked as they are read.
#[derive(Clone, Debug)]
pub struct Stored {
    path: PathBuf,
    meta: Meta,
    /// Its description, whose shared lock keeps `graph clear` away.
    _in_use: Arc<File>,
}

impl Stored {
    /// Opens the folder that [`path`](Self::path) gave.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref().to_owned();
        let description = open_part(&path, DESCRIPTION)?;
        // Some file systems have no locks.
        _ = description.try_lock_shared();
        let meta = Meta::read(&path, &description)?;
        let stored = Self { meta, path, _in_use: Arc::new(description) };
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

    /// The folder at `place` in the graph's own. `fill` makes its files unless they are there.
    pub fn derived<E: From<Error>>(
        &self,
        place: &Path,
        fill: impl FnOnce(&Path) -> Result<(), E>,
    ) -> Result<PathBuf, E> {
        let folder = std::path::absolute(&self.path).unwrap_or(self.path.clone()).join(place);
        if !folder.is_dir() {
            let lock = Lock::take(&folder)?;
            // Whoever held the lock may have made it.
            if !folder.is_dir() {
                lock.publish(&folder, fill)?;
            }
        }
        Ok(folder)
    }

    pub(crate) fn contents(&self) -> &Contents {
        &self.meta.contents
    }

    pub(crate) fn named(mut self, source: &str) -> Self {
        source.clone_into(&mut self.meta.source);
        self
    }

    /// Reads every array against its checksum, in little memory.
    pub(crate) fn verify(&self) -> Result<()> {
        self.arrays()?.iter().try_for_each(Array::verify)
    }

    /// The offsets, targets, weights and ids.
    fn arrays(&self) -> Result<[Array; 4]> {
        let Contents { offsets, targets, weights, ids, .. } = self.meta.contents;
        let open = |name, summary| Array::open(&self.path, name, summary);
        let (offsets, targets) = (open("offsets", offsets)?, open("targets", targets)?);
        Ok([offsets, targets, open("weights", weights)?, open("ids", ids)?])
    }
}
