//! Costly results, kept beside the stored graph.
//!
//! A file is all little-endian: eight bytes that name its kind and version, the seconds that the
//! result took (`f64`), the numbers (`u32`), and the XXH3 hash of all that (`u64`).

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::{Buffer, Graph};

/// The place of one result.
pub(crate) struct Kept {
    pub path: PathBuf,
    pub magic: &'static [u8; 8],
}

impl Kept {
    /// The file `NAME-HASH.EXTENSION` in the graph's folder. A debug build has its own, since its cost
    /// must not be charged to a release build's runs.
    pub fn named(
        folder: &Path,
        name: &str,
        hash: u64,
        extension: &str,
        magic: &'static [u8; 8],
    ) -> Self {
        let build = if cfg!(debug_assertions) { "-debug" } else { "" };
        Self { path: folder.join(format!("{name}-{hash:016x}{build}.{extension}")), magic }
    }

    /// For the names of files: it tells a graph from its renumbered and transformed forms.
    pub fn hash_of_rows(graph: &Graph) -> u64 {
        let offsets = xxh3_64(bytemuck::cast_slice(graph.csr().offsets()));
        xxh3_64_with_seed(bytemuck::cast_slice(graph.csr().targets()), offsets)
    }

    /// The numbers and the seconds that they took, unless the file is missing or damaged.
    pub fn load(&self, vertices: usize) -> Option<(Buffer<u32>, f64)> {
        self.load_any().filter(|(numbers, _)| numbers.len() == vertices)
    }

    /// As [`load`](Self::load), however many numbers there are.
    pub fn load_any(&self) -> Option<(Buffer<u32>, f64)> {
        let bytes = std::fs::read(&self.path).ok()?;
        let (hashed, hash) = bytes.split_last_chunk()?;
        let (seconds, numbers) = hashed.strip_prefix(self.magic)?.split_first_chunk()?;
        if xxh3_64(hashed) != u64::from_le_bytes(*hash) || numbers.len() % 4 != 0 {
            return None;
        }
        let number = |v: usize| u32::from_le_bytes(numbers.as_chunks().0[v]);
        Some((Buffer::from_fn(numbers.len() / 4, number), f64::from_le_bytes(*seconds)))
    }

    /// Writes the file whole or not at all.
    pub fn store(&self, numbers: &[u32], seconds: f64) -> io::Result<()> {
        let mut bytes = [*self.magic, seconds.to_le_bytes()].concat();
        bytes.extend(numbers.iter().flat_map(|number| number.to_le_bytes()));
        bytes.extend(xxh3_64(&bytes).to_le_bytes());
        let folder = self.path.parent().unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder)?;
        let mut file = tempfile::NamedTempFile::new_in(folder)?;
        file.write_all(&bytes)?;
        file.persist(&self.path)?;
        Ok(())
    }
}
