//! Unpacking zip and tar archives. A member's own name is never used as a path.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::files::Member;
use super::text::Stream;

const TAR_BLOCK: u64 = 512;
const MAX_NAME_BYTES: u64 = 1 << 16;

pub fn is_zip(head: &[u8]) -> bool {
    head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06")
}

pub fn is_tar(head: &[u8]) -> bool {
    head.get(257..262) == Some(b"ustar") && head.contains(&0)
}

/// Every member's name, and the files of those that were wanted.
pub struct Unpacked<'a> {
    pub folder: &'a Path,
    pub wanted: &'a dyn Fn(&str) -> bool,
    pub members: Vec<Member>,
    pub names: Vec<String>,
}

impl Unpacked<'_> {
    fn add(&mut self, name: &str, content: &mut dyn Read) -> io::Result<()> {
        let name = name.trim_start_matches("./").replace(char::is_control, "?");
        if (self.wanted)(&name) {
            let path = self.folder.join(self.members.len().to_string());
            io::copy(content, &mut File::create(&path)?)?;
            self.members.push(Member { name: name.clone(), path });
        }
        self.names.push(name);
        Ok(())
    }

    pub fn zip(&mut self, file: File) -> io::Result<()> {
        let damaged =
            |error| io::Error::other(format!("the zip archive is cut off or damaged: {error}"));
        let mut archive = zip::ZipArchive::new(io::BufReader::new(file)).map_err(damaged)?;
        if ["[Content_Types].xml", "mimetype"]
            .iter()
            .any(|name| archive.index_for_name(name).is_some())
        {
            return Err(io::Error::other("this is a spreadsheet or a document; save it as CSV"));
        }
        for index in 0..archive.len() {
            let mut member = archive.by_index(index)?;
            if member.is_file() {
                let name = String::from_utf8_lossy(member.name_raw()).into_owned();
                self.add(&name, &mut member)?;
            }
        }
        Ok(())
    }

    pub fn tar(&mut self, mut stream: Stream) -> io::Result<()> {
        let damaged = || io::Error::other("the tar archive is cut off or damaged");
        let mut long_name = None;
        loop {
            let mut header = Vec::new();
            stream.by_ref().take(TAR_BLOCK).read_to_end(&mut header)?;
            if header.len() < TAR_BLOCK as usize {
                return Err(damaged());
            } else if header.iter().all(|&byte| byte == 0) {
                // A compressed stream's checksum comes at its very end.
                return io::copy(&mut stream, &mut io::sink()).map(drop);
            }
            let size = tar_size(&header).ok_or_else(damaged)?;
            let mut content = stream.by_ref().take(size);
            match header[156] {
                0 | b'0' => {
                    let name = long_name.take().unwrap_or_else(|| until_zero(&header[..100]));
                    self.add(&name, &mut content)?;
                }
                kind @ (b'L' | b'x') => {
                    let mut text = Vec::new();
                    content.by_ref().take(MAX_NAME_BYTES).read_to_end(&mut text)?;
                    let text = until_zero(&text);
                    let extended = text.lines().find_map(|line| line.split_once(" path="));
                    let extended = extended.map(|(_, path)| path.to_owned());
                    long_name = if kind == b'L' { Some(text) } else { extended };
                }
                _ => long_name = None,
            }
            io::copy(&mut content, &mut io::sink())?;
            if content.limit() > 0 {
                return Err(damaged());
            }
            io::copy(&mut stream.by_ref().take(size.wrapping_neg() % TAR_BLOCK), &mut io::sink())?;
        }
    }
}

fn until_zero(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next().unwrap_or(bytes)).into_owned()
}

/// The size in a header whose checksum is right: in octal, or in binary if its top bit is set.
fn tar_size(header: &[u8]) -> Option<u64> {
    let octal = |field: &[u8]| u64::from_str_radix(until_zero(field).trim(), 8).ok();
    let counted =
        |(i, &byte): (usize, &u8)| u64::from(if (148..156).contains(&i) { b' ' } else { byte });
    if octal(&header[148..156])? != header.iter().enumerate().map(counted).sum::<u64>() {
        return None;
    }
    match header[124] {
        0x80 => Some(u64::from_be_bytes(header[128..136].try_into().ok()?)),
        _ => octal(&header[124..136]),
    }
}
