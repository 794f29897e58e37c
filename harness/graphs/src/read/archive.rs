//! Unpacking zip and tar archives. A member's own name is never used as a path.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use cachewalk_base::error::Error;

use super::decompress::Stream;
use super::member::Member;

/// The most that may lie between two of a tar archive's files: headers and long names.
const MAX_TAR_HEADER_BYTES: u64 = 1 << 20;
/// Deflate expands at most 1,032 times, so only members that overlap go beyond this.
const MAX_ZIP_EXPANSION: u64 = 1100;

pub type Zip<'a> = zip::ZipArchive<BufReader<&'a File>>;

pub fn open_zip(file: &File) -> io::Result<Zip<'_>> {
    zip::ZipArchive::new(BufReader::new(file)).map_err(|error| {
        io::Error::other(format!("the zip archive is cut off or damaged: {error}"))
    })
}

pub fn is_zip(head: &[u8]) -> bool {
    head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06")
}

pub fn is_tar(head: &[u8]) -> bool {
    head.get(257..262) == Some(b"ustar") && head.contains(&0)
}

/// A failure to copy from the file `name` into `folder`, laid to the one that is at fault.
pub fn copy_error(folder: &Path, name: &str, error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => Error::writing(folder, error),
        _ => Error::input(format!("{name}: {error}")),
    }
}

/// Every member's name, and the files of those that were wanted.
pub struct Unpacked<'a> {
    pub folder: &'a Path,
    pub wanted: &'a dyn Fn(&str) -> bool,
    pub members: Vec<Member>,
    pub names: Vec<String>,
}

impl<'a> Unpacked<'a> {
    pub fn new(folder: &'a Path, wanted: &'a dyn Fn(&str) -> bool) -> Self {
        Self { folder, wanted, members: Vec::new(), names: Vec::new() }
    }

    fn add(&mut self, name: &[u8], content: &mut dyn Read) -> io::Result<()> {
        let name = String::from_utf8_lossy(name);
        let name = name.trim_start_matches("./").replace(char::is_control, "?");
        if (self.wanted)(&name) {
            let path = self.folder.join(self.members.len().to_string());
            io::copy(content, &mut File::create(&path)?)?;
            self.members.push(Member { name: name.clone(), path });
        }
        self.names.push(name);
        Ok(())
    }

    pub fn zip(&mut self, file: &File) -> io::Result<()> {
        let room = Cell::new(file.metadata()?.len().saturating_mul(MAX_ZIP_EXPANSION));
        let cause = format!("the zip archive expands more than {MAX_ZIP_EXPANSION} times");
        let mut archive = open_zip(file)?;
        for index in 0..archive.len() {
            let member = archive.by_index(index)?;
            if member.is_file() {
                let name = member.name_raw().to_vec();
                self.add(&name, &mut Capped { inner: member, room: &room, cause: &cause })?;
            }
        }
        Ok(())
    }

    pub fn tar(&mut self, inner: Stream) -> io::Result<()> {
        let damaged = |cause: &dyn std::fmt::Display| {
            let cause = cause.to_string().replace(char::is_control, "?");
            io::Error::other(format!("the tar archive is cut off or damaged: {cause}"))
        };
        let room = Cell::new(MAX_TAR_HEADER_BYTES);
        let cause = "a header is longer than 1 MiB";
        let mut archive = tar::Archive::new(Capped { inner, room: &room, cause });
        for entry in archive.entries()? {
            let mut entry = entry.map_err(|error| damaged(&error))?;
            room.set(u64::MAX);
            let kind = entry.header().entry_type();
            if kind.is_gnu_sparse() {
                return Err(io::Error::other("the tar archive has a sparse file; unpack it first"));
            } else if kind.is_file() {
                let name = entry.path_bytes().to_vec();
                self.add(&name, &mut entry)?;
            }
            io::copy(&mut entry, &mut io::sink())?;
            room.set(MAX_TAR_HEADER_BYTES);
        }
        // Two blocks of zeros end an archive, and a compressed stream's checksum comes after them.
        match io::copy(&mut archive.into_inner().inner, &mut io::sink())? {
            0 => Err(damaged(&"its end is missing")),
            _ => Ok(()),
        }
    }
}

/// A stream that fails with `cause` once it has given more than there is `room` for.
pub struct Capped<'a, R> {
    pub inner: R,
    pub room: &'a Cell<u64>,
    pub cause: &'a str,
}

impl<R: Read> Read for Capped<'_, R> {
    #[inline]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.inner.read(buffer)?;
        let room = self.room.get().checked_sub(read as u64);
        self.room.set(room.ok_or_else(|| io::Error::other(self.cause))?);
        Ok(read)
    }
}
