//! One array in one file, with a checksum that threads can compute block by block.

use std::fs::File;
use std::io::{BufWriter, ErrorKind, Write};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use bytemuck::Pod;
use cachewalk_base::error::{Error, Result};
use cachewalk_engines::graph::Buffer;
use memmap2::Mmap;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{Xxh3Default, xxh3_64};

/// Small enough to be hashed while it is still in cache from being read.
const BLOCK: usize = 1 << 18;

/// A file's length, and the wrapping sum over its blocks of [`term`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Summary {
    pub bytes: u64,
    pub checksum: u64,
}

fn term(index: usize, block_hash: u64) -> u64 {
    cachewalk_engines::random::hash(block_hash, index as u64)
}

/// Computes a [`Summary`] from bytes in order.
#[derive(Default)]
pub struct Digest {
    summary: Summary,
    block: Xxh3Default,
}

impl Digest {
    pub fn update(&mut self, mut bytes: &[u8]) {
        while !bytes.is_empty() {
            let room = BLOCK - self.summary.bytes as usize % BLOCK;
            let (now, later) = bytes.split_at(room.min(bytes.len()));
            self.block.update(now);
            self.summary.bytes += now.len() as u64;
            if now.len() == room {
                self.close_block();
            }
            bytes = later;
        }
    }

    fn close_block(&mut self) {
        let index = (self.summary.bytes as usize - 1) / BLOCK;
        self.summary.checksum =
            self.summary.checksum.wrapping_add(term(index, self.block.digest()));
        self.block.reset();
    }

    pub fn finish(mut self) -> Summary {
        if !(self.summary.bytes as usize).is_multiple_of(BLOCK) {
            self.close_block();
        }
        self.summary
    }
}

/// Summarises a whole file, in parallel and in little memory.
pub fn summarise(file: &File) -> std::io::Result<Summary> {
    let bytes = file.metadata()?.len();
    let terms = (0..(bytes as usize).div_ceil(BLOCK)).into_par_iter().map_init(
        || vec![0; BLOCK],
        |block, index| {
            read_block(file, index, &mut block[..BLOCK.min(bytes as usize - index * BLOCK)])
        },
    );
    Ok(Summary { bytes, checksum: terms.try_reduce(|| 0, |a, b| Ok(a.wrapping_add(b)))? })
}

fn read_block(file: &File, index: usize, block: &mut [u8]) -> std::io::Result<u64> {
    file.read_exact_at(block, (index * BLOCK) as u64).map(|()| term(index, xxh3_64(block)))
}

pub struct ArrayWriter {
    path: PathBuf,
    file: BufWriter<File>,
    digest: Digest,
}

impl ArrayWriter {
    pub fn create(folder: &Path, name: &str) -> Result<Self> {
        let path = folder.join(name);
        let file = File::create(&path).map_err(|error| Error::writing(&path, error))?;
        Ok(Self { path, file: BufWriter::with_capacity(BLOCK, file), digest: Digest::default() })
    }

    pub fn append<T: Pod>(&mut self, values: &[T]) -> Result<()> {
        if size_of_val(values) == 0 {
            return Ok(());
        }
        let bytes = bytemuck::cast_slice(values);
        self.digest.update(bytes);
        self.file.write_all(bytes).map_err(|error| Error::writing(&self.path, error))
    }

    pub fn finish(mut self) -> Result<Summary> {
        self.file.flush().map_err(|error| Error::writing(&self.path, error))?;
        Ok(self.digest.finish())
    }
}

pub fn damaged(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::reading(path, format!("the stored graph is damaged: {cause}"))
}

/// One of a stored graph's files. Only its absence from a folder that is there is the graph's fault.
pub fn open_part(folder: &Path, name: &str) -> Result<File> {
    let path = folder.join(name);
    File::open(&path).map_err(|error| match error.kind() {
        ErrorKind::NotFound if folder.exists() => damaged(&path, error),
        ErrorKind::NotFound => {
            Error::failed(format!("the stored graph {} was removed", folder.display()))
        }
        _ => Error::failed(format!("cannot open {}: {error}", path.display())),
    })
}

/// An open file of the length that its summary gives.
pub struct Array {
    path: PathBuf,
    file: File,
    summary: Summary,
}

impl Array {
    pub fn open(folder: &Path, name: &str, summary: Summary) -> Result<Self> {
        let (path, file) = (folder.join(name), open_part(folder, name)?);
        match file.metadata().map_err(|error| damaged(&path, error))?.len() {
            bytes if bytes == summary.bytes => Ok(Self { path, file, summary }),
            bytes => Err(damaged(&path, format!("it has {bytes} bytes, not {}", summary.bytes))),
        }
    }

    fn expect(&self, checksum: std::io::Result<u64>) -> Result<()> {
        match checksum.map_err(|error| damaged(&self.path, error))? == self.summary.checksum {
            true => Ok(()),
            false => Err(damaged(&self.path, "its checksum does not match")),
        }
    }

    pub fn verify(&self) -> Result<()> {
        self.expect(summarise(&self.file).map(|summary| summary.checksum))
    }

    pub fn load<T: Pod>(&self) -> Result<Buffer<T>> {
        let mut values = Buffer::zeroed(self.summary.bytes as usize / size_of::<T>());
        let blocks = bytemuck::cast_slice_mut::<T, u8>(&mut values).par_chunks_mut(BLOCK);
        let terms = blocks.enumerate().map(|(index, block)| read_block(&self.file, index, block));
        self.expect(terms.try_reduce(|| 0, |a, b| Ok(a.wrapping_add(b))))?;
        Ok(values)
    }

    pub fn map(&self) -> Result<Mmap> {
        // SAFETY: a stored file is complete before it gets its name, and is never written again:
        // rebuilding and clearing unlink it, which leaves a mapping intact.
        let map =
            unsafe { Mmap::map(&self.file) }.map_err(|error| Error::reading(&self.path, error))?;
        let terms =
            map.par_chunks(BLOCK).enumerate().map(|(index, block)| term(index, xxh3_64(block)));
        self.expect(Ok(terms.reduce(|| 0, u64::wrapping_add)))?;
        Ok(map)
    }

    pub fn reader(&self) -> ArrayReader<'_> {
        ArrayReader { array: self, digest: Digest::default() }
    }
}

/// Reads an array from start to end with plain reads.
pub struct ArrayReader<'a> {
    array: &'a Array,
    digest: Digest,
}

impl ArrayReader<'_> {
    /// Fills `values` with the next ones.
    pub fn read<T: Pod>(&mut self, values: &mut [T]) -> Result<()> {
        let bytes = bytemuck::cast_slice_mut(values);
        let read = self.array.file.read_exact_at(bytes, self.digest.summary.bytes);
        read.map_err(|error| damaged(&self.array.path, error))?;
        self.digest.update(bytes);
        Ok(())
    }

    /// Checks that all of the array was read, and was sound.
    pub fn finish(self) -> Result<()> {
        self.array.expect(Ok(self.digest.finish().checksum))
    }
}
