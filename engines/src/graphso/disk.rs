//! The file of edges, read and written past the page cache.
//!
//! The file never has a name, so however the process ends it leaves nothing for a later run to find.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::num::NonZero;
use std::ops::{Deref, DerefMut, Range};
use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use rustix::fs::{self, Advice, AtFlags, FallocateFlags, OFlags, StatxFlags};

use crate::graph::Buffer;
use crate::{Error, Result};

/// What transfers are aligned to, in the file and in memory. It is the same on every machine, so
/// that counts of bytes read are too.
pub(super) const BLOCK: u64 = 4096;

/// The least span of whole blocks that covers `bytes`.
pub(super) fn covering(bytes: &Range<u64>) -> Range<u64> {
    bytes.start / BLOCK * BLOCK..bytes.end.next_multiple_of(BLOCK)
}

/// The most that [`covering`] makes of a span of this length.
pub(super) fn covering_bytes(length: u64) -> u64 {
    length.next_multiple_of(BLOCK) + BLOCK
}

/// The words of `bytes` among those of a span that starts at `span_start`.
pub(super) fn within<'a>(words: &'a [u32], span_start: u64, bytes: &Range<u64>) -> &'a [u32] {
    let word = |byte: u64| ((byte - span_start) / 4) as usize;
    &words[word(bytes.start)..word(bytes.end)]
}

/// Words that start on a block boundary.
pub(super) struct Blocks {
    memory: Buffer<u32>,
    words: Range<usize>,
}

impl Blocks {
    pub fn zeroed(bytes: u64) -> Self {
        let memory = Buffer::<u32>::zeroed(((bytes + BLOCK) / 4) as usize);
        let skip = memory.as_ptr().align_offset(BLOCK as usize);
        Self { memory, words: skip..skip + (bytes / 4) as usize }
    }
}

impl Deref for Blocks {
    type Target = [u32];

    fn deref(&self) -> &[u32] {
        &self.memory[self.words.clone()]
    }
}

impl DerefMut for Blocks {
    fn deref_mut(&mut self) -> &mut [u32] {
        &mut self.memory[self.words.clone()]
    }
}

/// A temporary file. All its transfers are of whole blocks, to and from [`Blocks`].
pub(super) struct EdgeFile {
    file: File,
    folder: PathBuf,
    direct: bool,
}

impl EdgeFile {
    pub fn create(folder: &Path, direct: bool) -> Result<Self> {
        let file = tempfile::tempfile_in(folder).map_err(|source| Error::Io {
            action: format!("cannot make a file for the edges in {}", folder.display()),
            source,
        })?;
        Ok(Self::adopt(file, folder, direct))
    }

    /// Falls back to the page cache unless the file system takes direct transfers of blocks.
    pub fn adopt(file: File, folder: &Path, direct: bool) -> Self {
        let direct = direct && bypass_page_cache(&file, direct_alignment(&file));
        let file = Self { file, folder: folder.to_owned(), direct };
        // Read-ahead would fetch the very chunks that the engine skips.
        file.advise(&(0..0), Advice::Random);
        file
    }

    pub fn is_direct(&self) -> bool {
        self.direct
    }

    pub fn descriptor(&self) -> RawFd {
        self.file.as_raw_fd()
    }

    /// `direct`, `buffered`, or `memory` if the folder is not on a disk at all.
    pub fn access(&self) -> &'static str {
        let kind = fs::fstatfs(&self.file).map(|status| i128::from(status.f_type));
        match kind == Ok(libc::TMPFS_MAGIC.into()) {
            true => "memory",
            false if self.direct => "direct",
            false => "buffered",
        }
    }

    /// Claims the space, so that a full disk is found before the work of filling it.
    pub fn reserve(&self, bytes: u64) -> Result<()> {
        let Err(cause) = fs::fallocate(&self.file, FallocateFlags::empty(), 0, bytes) else {
            return Ok(());
        };
        let cause = io::Error::from(cause);
        match cause.kind() {
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => {
                Err(self.failure(&format!("find {bytes} bytes for"), cause))
            }
            // Not every file system can promise space. The writes will tell.
            _ => Ok(()),
        }
    }

    pub fn write(&self, start: u64, words: &[u32]) -> Result<()> {
        let written = self.file.write_all_at(bytemuck::cast_slice(words), start);
        written.map_err(|cause| self.failure("write", cause))
    }

    /// Brings out errors that the page cache held back, and empties it of this file.
    pub fn finish_writing(&self) -> Result<()> {
        if !self.direct {
            self.file.sync_data().map_err(|cause| self.failure("write", cause))?;
            self.advise(&(0..0), Advice::DontNeed);
        }
        Ok(())
    }

    /// Lets the page cache start on a span that will be read soon.
    pub fn expect(&self, span: &Range<u64>) {
        self.advise(span, Advice::WillNeed);
    }

    /// Reads a span of whole blocks into the start of `words`.
    pub fn read(&self, span: &Range<u64>, words: &mut [u32]) -> Result<()> {
        let bytes = &mut bytemuck::cast_slice_mut(words)[..(span.end - span.start) as usize];
        let mut done = 0;
        while done < bytes.len() {
            match self.file.read_at(&mut bytes[done..], span.start + done as u64) {
                // Only the end of the file stops a read inside a block.
                Ok(count) if count == 0 || !(count as u64).is_multiple_of(BLOCK) => {
                    let cause = format!("the file is cut short before byte {}", span.end);
                    return Err(
                        self.failure("read", io::Error::new(ErrorKind::UnexpectedEof, cause))
                    );
                }
                Ok(count) => done += count,
                Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
                Err(cause) => return Err(self.failure("read", cause)),
            }
        }
        self.advise(span, Advice::DontNeed);
        Ok(())
    }

    /// The error for edges that are not the ones written.
    pub fn damaged(&self, cause: String) -> Error {
        self.failure("trust", io::Error::new(ErrorKind::InvalidData, cause))
    }

    fn failure(&self, verb: &str, source: io::Error) -> Error {
        let action = format!("cannot {verb} the edge file in {}", self.folder.display());
        Error::Io { action, source }
    }

    /// Advice to the page cache, which may ignore it. An empty span means the whole file.
    fn advise(&self, span: &Range<u64>, advice: Advice) {
        if !self.direct {
            let _ =
                fs::fadvise(&self.file, span.start, NonZero::new(span.end - span.start), advice);
        }
    }
}

/// What direct transfers must be aligned to, in memory and in the file: 0 if there are none. Linux
/// tells since 6.1, and not for every file system.
fn direct_alignment(file: &File) -> Option<[u32; 2]> {
    let status = fs::statx(file, "", AtFlags::EMPTY_PATH, StatxFlags::DIOALIGN).ok()?;
    let is_told = status.stx_mask & StatxFlags::DIOALIGN.bits() != 0;
    is_told.then_some([status.stx_dio_mem_align, status.stx_dio_offset_align])
}

/// Turns direct transfers on for an empty file, if those of one block work. Where the `alignment`
/// is not known, one is tried.
fn bypass_page_cache(file: &File, alignment: Option<[u32; 2]>) -> bool {
    let is_met = |sizes: [u32; 2]| sizes.iter().all(|&size| BLOCK.is_multiple_of(size.into()));
    let takes_a_block = || {
        let written = file.write_at(bytemuck::cast_slice(&Blocks::zeroed(BLOCK)), BLOCK);
        // Any other failure, such as a full disk, is for the real writes to report.
        let _ = file.set_len(0);
        !written.is_err_and(|cause| cause.kind() == ErrorKind::InvalidInput)
    };
    let works = fs::fcntl_setfl(file, OFlags::DIRECT).is_ok()
        && alignment.map_or_else(takes_a_block, is_met);
    // Only a file that cannot leave direct mode stays in it.
    works || fs::fcntl_setfl(file, OFlags::empty()).is_err()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn direct_transfers_are_used_only_where_a_block_meets_their_alignment() {
        let folder = std::env::current_exe().unwrap().with_file_name("");
        let file = tempfile::tempfile_in(folder).unwrap();
        let has_direct_mode = fs::fcntl_setfl(&file, OFlags::DIRECT).is_ok();
        let is_direct = |alignment| {
            let chosen = bypass_page_cache(&file, alignment);
            assert_eq!(fs::fcntl_getfl(&file).unwrap().contains(OFlags::DIRECT), chosen);
            chosen
        };
        for unmet in [[512, 16 << 10], [64 << 10, 512], [0, 0]] {
            assert!(!is_direct(Some(unmet)), "{unmet:?}");
        }
        assert_eq!(is_direct(Some([4, 4096])), has_direct_mode);
        if let Some(told) = direct_alignment(&file).filter(|&told| told != [0, 0]) {
            assert_eq!(is_direct(None), is_direct(Some(told)), "trying agrees with asking");
            assert_eq!(file.metadata().unwrap().len(), 0);
        }
    }
}
