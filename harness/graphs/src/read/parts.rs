//! A table that Spark, Hive, Dask or Arrow saved as a folder of part files.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use cachewalk_base::error::Error;

use super::decompress::{self, Stream};
use super::fault::Result;
use super::member::{Member, base_name, is_aside, split_name};
use super::names::is_edge_column;

/// The most levels of `key=value` folders.
const MAX_DEPTH: usize = 16;
const MAX_HEADER_BYTES: u64 = 1 << 20;
/// Folders that show that the part files are not simply the table.
const WARNING_SIGNS: [(&str, &str); 3] = [
    ("_temporary", "the job that wrote it did not finish: `_temporary` is still there"),
    ("_delta_log", "it is a Delta table, whose old files hold deleted rows; save it as Parquet"),
    (".hoodie", "it is a Hudi table, whose old files hold deleted rows; save it as Parquet"),
];

/// A folder's files, with those in Hive's `key=value` folders, and any warning sign.
pub fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    let (mut paths, mut folders, mut seen) =
        (Vec::new(), vec![(folder.to_owned(), 0)], BTreeSet::new());
    while let Some((folder, depth)) = folders.pop() {
        // Links can lead to a folder again.
        if !seen.insert(folder.canonicalize()?) {
            continue;
        }
        for entry in std::fs::read_dir(folder)? {
            let (path, name) = entry.map(|entry| (entry.path(), entry.file_name()))?;
            if path.is_file() || WARNING_SIGNS.iter().any(|(sign, _)| name == *sign) {
                paths.push(path);
            } else if path.is_dir() && name.as_encoded_bytes().contains(&b'=') {
                ensure!(depth < MAX_DEPTH, "its folders nest more than {MAX_DEPTH} deep");
                folders.push((path, depth + 1));
            }
        }
    }
    paths.sort();
    Ok(paths)
}

/// Whether a file is named as a part: `part-00000-...`, `part.0.parquet`, `0.part`, Hive's
/// `000000_0`, DuckDB's `data_0.parquet`, or Arrow's 32 hexadecimal digits and a number.
fn is_part(name: &str) -> bool {
    let base = base_name(name);
    let (stem, extension) = split_name(&base);
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let is_hive = |(task, rest): (&str, &str)| {
        task.len() >= 6
            && is_digits(task)
            && rest.split('_').next().is_some_and(|n| n.len() < 3 && is_digits(n))
    };
    let is_arrow = |(id, number): (&str, &str)| {
        id.len() == 32 && id.bytes().all(|byte| byte.is_ascii_hexdigit()) && is_digits(number)
    };
    let after = |start: &str| {
        base.strip_prefix(start).is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
    };
    ["part-", "part.", "part-r-", "part-m-"].into_iter().any(after)
        || (after("data_") && extension == "parquet")
        || (extension == "part" && is_digits(stem))
        || stem.split_once('_').is_some_and(is_hive)
        || stem.split_once('-').is_some_and(is_arrow)
}

/// The parts of one table among `members`, or none if anything else could be the graph.
pub fn among(members: &[Member], names: &[String]) -> Result<Vec<Member>, String> {
    let is_sign = |name: &str, sign: &str| name.rsplit('/').take(2).any(|folder| folder == sign);
    let sign = WARNING_SIGNS.iter().find(|(sign, _)| names.iter().any(|name| is_sign(name, sign)));
    if let Some((_, cause)) = sign {
        return Err((*cause).to_owned());
    }
    let mut parts: Vec<_> =
        members.iter().filter(|member| !is_aside(&member.name)).cloned().collect();
    if !parts.iter().all(|part| is_part(&part.name)) {
        return Ok(Vec::new());
    }
    let keys = |part| folders(part).map(|folder| folder.split('=').next().unwrap_or(folder));
    let tables: BTreeSet<Vec<_>> = parts.iter().map(|part| keys(&part.name).collect()).collect();
    ensure!(tables.len() <= 1, "it holds the parts of several tables; name the folder of one");
    let keys =
        parts.iter().take(1).flat_map(|part| folders(&part.name).map_while(|f| f.split_once('=')));
    if let Some((key, _)) = { keys }.find(|(key, _)| is_edge_column(key)) {
        bail!(
            "the table is partitioned by `{key}`, so its files lack that column; save it without \
             that partitioning"
        );
    }
    // A task with no rows leaves an empty file.
    if parts.iter().any(has_content) {
        parts.retain(has_content);
    }
    parts.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(parts)
}

fn has_content(part: &Member) -> bool {
    !part.path.metadata().is_ok_and(|file| file.len() == 0)
}

/// The folders that a file is in, from the innermost.
fn folders(name: &str) -> impl Iterator<Item = &str> {
    name.rsplit('/').skip(1)
}

/// Each part's name, and the lines of the joined text before it. Empty for a single file.
#[derive(Clone, Default)]
pub struct Starts(Arc<Mutex<Vec<(u64, String)>>>);

impl Starts {
    /// An error on a line of the whole text, told by the part that holds the line.
    pub fn error(&self, name: &str, line: u64, cause: impl Display) -> Error {
        let starts = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        match starts.iter().rfind(|(before, _)| *before < line) {
            Some((before, part)) => Error::at_line(part, line - before, cause),
            None => Error::at_line(name, line, cause),
        }
    }
}

/// Parts of text, one after another. A first line that repeats the first part's is made blank.
pub struct Joined {
    waiting: std::vec::IntoIter<Member>,
    current: Stream,
    first_line: Option<Vec<u8>>,
    lines: u64,
    starts: Starts,
}

impl Joined {
    pub fn new(parts: Vec<Member>, starts: Starts) -> Self {
        let current = Box::new(io::empty());
        Self { waiting: parts.into_iter(), current, first_line: None, lines: 0, starts }
    }

    fn open(&mut self, part: &Member) -> io::Result<()> {
        let start = (self.lines, part.name.clone());
        self.starts.0.lock().unwrap_or_else(PoisonError::into_inner).push(start);
        let (mut stream, mut line) =
            (BufReader::new(decompress::open(&part.path)?.stream), Vec::new());
        stream.by_ref().take(MAX_HEADER_BYTES).read_until(b'\n', &mut line)?;
        match &self.first_line {
            Some(first) if *first == line && line.ends_with(b"\n") => line = b"\n".to_vec(),
            None if !line.is_empty() => self.first_line = Some(line.clone()),
            _ => {}
        }
        self.current = Box::new(Cursor::new(line).chain(stream).chain(&b"\n"[..]));
        Ok(())
    }
}

impl Read for Joined {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let read = self.current.read(buffer)?;
            self.lines += memchr::memchr_iter(b'\n', &buffer[..read]).count() as u64;
            if read > 0 || buffer.is_empty() {
                return Ok(read);
            }
            let Some(part) = self.waiting.next() else { return Ok(0) };
            self.open(&part)?;
        }
    }
}
