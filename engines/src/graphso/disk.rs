//! The file of edges, read and written past the page cache.
//!
//! The file never has a name, so however the process ends it leaves nothing for a later run to find.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::ops::{Deref, DerefMut, Range};
use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use crate::graph::Buffer;
use crate::{Error, Result};

/// What direct transfers are aligned to, in the file and in memory.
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

    /// Falls back to the page cache if the file system refuses direct transfers.
    pub fn adopt(file: File, folder: &Path, direct: bool) -> Self {
        // SAFETY: the call takes no pointer, and the descriptor is open.
        let direct =
            direct && unsafe { libc::fcntl(file.as_raw_fd(), libc::F_SETFL, libc::O_DIRECT) } == 0;
        let file = Self { file, folder: folder.to_owned(), direct };
        // Read-ahead would fetch the very chunks that the engine skips.
        file.advise(&(0..0), libc::POSIX_FADV_RANDOM);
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
        // SAFETY: the structure is plain numbers, for which zeros are valid.
        let mut status: libc::statfs = unsafe { std::mem::zeroed() };
        // SAFETY: the descriptor is open, and the call writes only that structure.
        let known = unsafe { libc::fstatfs(self.descriptor(), &mut status) } == 0;
        match known && i128::from(status.f_type) == i128::from(libc::TMPFS_MAGIC) {
            true => "memory",
            false if self.direct => "direct",
            false => "buffered",
        }
    }

    /// Claims the space, so that a full disk is found before the work of filling it.
    pub fn reserve(&self, bytes: u64) -> Result<()> {
        // SAFETY: the call takes no pointer, and the descriptor is open.
        if unsafe { libc::fallocate(self.descriptor(), 0, 0, bytes as libc::off_t) } == 0 {
            return Ok(());
        }
        let cause = io::Error::last_os_error();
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
            self.advise(&(0..0), libc::POSIX_FADV_DONTNEED);
        }
        Ok(())
    }

    /// Lets the page cache start on a span that will be read soon.
    pub fn expect(&self, span: &Range<u64>) {
        self.advise(span, libc::POSIX_FADV_WILLNEED);
    }

    /// Reads a span of whole blocks into the start of `words`.
    pub fn read(&self, span: &Range<u64>, words: &mut [u32]) -> Result<()> {
        let bytes = &mut bytemuck::cast_slice_mut(words)[..(span.end - span.start) as usize];
        let mut done = 0;
        while done < bytes.len() {
            match self.file.read_at(&mut bytes[done..], span.start + done as u64) {
                // Only the end of the file stops a read inside a block.
                Ok(count) if count == 0 || !(count as u64).is_multiple_of(BLOCK) => {
                    return Err(self.short(span));
                }
                Ok(count) => done += count,
                Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
                Err(cause) => return Err(self.failure("read", cause)),
            }
        }
        self.advise(span, libc::POSIX_FADV_DONTNEED);
        Ok(())
    }

    /// The error for edges that are not the ones written.
    pub fn damaged(&self, cause: String) -> Error {
        self.failure("trust", io::Error::new(ErrorKind::InvalidData, cause))
    }

    fn short(&self, span: &Range<u64>) -> Error {
        let cause = format!("the file is cut short before byte {}", span.end);
        self.failure("read", io::Error::new(ErrorKind::UnexpectedEof, cause))
    }

    fn failure(&self, verb: &str, source: io::Error) -> Error {
        let action = format!("cannot {verb} the edge file in {}", self.folder.display());
        Error::Io { action, source }
    }

    /// Advice to the page cache, which may ignore it. An empty span means the whole file.
    fn advise(&self, span: &Range<u64>, advice: libc::c_int) {
        if !self.direct {
            let (start, length) = (span.start as libc::off_t, span.end - span.start);
            // SAFETY: the call takes no pointer, and the descriptor is open.
            unsafe { libc::posix_fadvise(self.descriptor(), start, length as libc::off_t, advice) };
        }
    }
}
