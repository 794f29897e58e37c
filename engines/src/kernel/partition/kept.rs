//! METIS results, kept beside the stored graph.
//!
//! A file is named by a hash of the rows and by the number of parts. Format 1, all little-endian:
//! `cwparts1`, the seconds that METIS took (`f64`), each vertex's part (`u32`), and the XXH3 hash
//! of all that (`u64`).

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::graph::{Buffer, Graph};

const MAGIC: &[u8; 8] = b"cwparts1";

/// The place of one partitioning of one graph in one vertex order.
pub(super) struct Kept<'a> {
    folder: &'a Path,
    path: PathBuf,
    vertices: usize,
    count: usize,
}

impl<'a> Kept<'a> {
    pub fn new(folder: &'a Path, graph: &Graph, count: usize) -> Self {
        let offsets = xxh3_64(bytemuck::cast_slice(graph.csr().offsets()));
        let rows = xxh3_64_with_seed(bytemuck::cast_slice(graph.csr().targets()), offsets);
        let path = folder.join(format!("metis-{rows:016x}-{count}.parts"));
        Self { folder, path, vertices: graph.vertices(), count }
    }

    /// The parts and the seconds that they took, unless the file is missing or damaged.
    pub fn load(&self) -> Option<(Buffer<u32>, f64)> {
        decode(&std::fs::read(&self.path).ok()?, self.vertices, self.count)
    }

    /// Writes the file whole or not at all.
    pub fn store(&self, parts: &[u32], seconds: f64) -> io::Result<()> {
        std::fs::create_dir_all(self.folder)?;
        let mut file = tempfile::NamedTempFile::new_in(self.folder)?;
        file.write_all(&encode(parts, seconds))?;
        file.persist(&self.path)?;
        Ok(())
    }
}

fn encode(parts: &[u32], seconds: f64) -> Vec<u8> {
    let mut bytes = [*MAGIC, seconds.to_le_bytes()].concat();
    bytes.extend(parts.iter().flat_map(|part| part.to_le_bytes()));
    bytes.extend(xxh3_64(&bytes).to_le_bytes());
    bytes
}

fn decode(bytes: &[u8], vertices: usize, count: usize) -> Option<(Buffer<u32>, f64)> {
    let (hashed, hash) = bytes.split_last_chunk()?;
    let (seconds, parts) = hashed.strip_prefix(MAGIC)?.split_first_chunk()?;
    if xxh3_64(hashed) != u64::from_le_bytes(*hash) || parts.len() != 4 * vertices {
        return None;
    }
    let parts = Buffer::from_fn(vertices, |v| u32::from_le_bytes(parts.as_chunks().0[v]));
    parts.iter().all(|&part| (part as usize) < count).then(|| (parts, f64::from_le_bytes(*seconds)))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Parts 1, 0, 2, found in 1.5 seconds, as format 1 was first written.
    const FORMAT_1: &[u8] =
        b"cwparts1\0\0\0\0\0\0\xf8\x3f\x01\0\0\0\0\0\0\0\x02\0\0\0\x59\xd1\x8d\x96\x9a\xe0\x3f\x20";

    #[test]
    fn format_1_still_opens() {
        assert_eq!(encode(&[1, 0, 2], 1.5), FORMAT_1);
        assert_eq!(decode(FORMAT_1, 3, 3), Some((vec![1, 0, 2].into(), 1.5)));
    }

    #[test]
    fn a_damaged_or_foreign_file_is_not_used() {
        for place in 0..FORMAT_1.len() {
            let mut damaged = FORMAT_1.to_vec();
            damaged[place] ^= 1;
            assert_eq!(decode(&damaged, 3, 3), None);
            assert_eq!(decode(&FORMAT_1[..place], 3, 3), None);
        }
        assert_eq!(decode(FORMAT_1, 4, 3), None);
        assert_eq!(decode(FORMAT_1, 3, 2), None);
    }
}
