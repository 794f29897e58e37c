//! Arrays that stay in memory while the budget lasts, and go to a temporary file after that.

use std::fs::File;
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use bytemuck::Pod;
use cachewalk_base::error::{Error, Result};
use cachewalk_engines::graph::Buffer;

use super::Budget;

#[derive(Default)]
pub struct Spill {
    pub folder: PathBuf,
    /// The bytes that may still stay in memory.
    room: AtomicU64,
    file: OnceLock<std::io::Result<File>>,
    file_len: AtomicU64,
}

/// Where one array is.
pub enum Slot<T> {
    Memory(Buffer<T>),
    Disk { start: u64 },
}

impl Spill {
    pub fn new(folder: &Path, budget: Budget) -> Self {
        let room = AtomicU64::new(budget.resident());
        Self { folder: folder.to_owned(), room, ..Self::default() }
    }

    /// Keeps `len` values that `fill` writes.
    pub fn put<T: Pod>(&self, len: usize, fill: impl FnOnce(&mut [T])) -> Result<Slot<T>> {
        let bytes = (len * size_of::<T>()) as u64;
        let mut values = Buffer::zeroed(len);
        fill(&mut values);
        if self.room.fetch_update(Relaxed, Relaxed, |room| room.checked_sub(bytes)).is_ok() {
            return Ok(Slot::Memory(values));
        }
        let start = self.file_len.fetch_add(bytes, Relaxed);
        let written = self.file()?.write_all_at(bytemuck::cast_slice(&values), start);
        written.map(|()| Slot::Disk { start }).map_err(|error| Error::writing(&self.folder, error))
    }

    /// Part of an array, read into `scratch` if it is on disk.
    pub fn get<'a, T: Pod>(
        &self,
        slot: &'a Slot<T>,
        range: Range<usize>,
        scratch: &'a mut Vec<T>,
    ) -> Result<&'a [T]> {
        match slot {
            Slot::Memory(values) => Ok(&values[range]),
            Slot::Disk { start } => {
                scratch.resize(range.len(), T::zeroed());
                let at = start + (range.start * size_of::<T>()) as u64;
                let read = self.file()?.read_exact_at(bytemuck::cast_slice_mut(scratch), at);
                read.map_err(|error| {
                    Error::failed(format!("cannot read back sorted edges: {error}"))
                })?;
                Ok(scratch)
            }
        }
    }

    /// Gives an array's memory back to the budget.
    pub fn release<T>(&self, slot: Slot<T>) {
        if let Slot::Memory(values) = slot {
            self.room.fetch_add(size_of_val(&values[..]) as u64, Relaxed);
        }
    }

    fn file(&self) -> Result<&File> {
        let file = self.file.get_or_init(|| tempfile::tempfile_in(&self.folder));
        file.as_ref().map_err(|error| Error::writing(&self.folder, error))
    }
}
