//! Text as lines: decoded, with any line ending, read in turn or parsed in parallel.

use std::fmt::Display;
use std::io::Read;

use cachewalk_base::error::{Error, Result};
use cachewalk_base::text::{decoding, encoding_named};
use memchr::{memchr, memchr_iter, memrchr};

use super::Settings;
use super::decompress::{Stream, peek};
use super::parts::Starts;
use super::token::is_skipped;
use crate::build::{Batch, Collector};
use crate::parallel::in_order;

/// How much is looked at to work out a file's format and layout.
const SAMPLE_BYTES: usize = 1 << 18;
const MAX_LINE_BYTES: usize = 1 << 28;
/// The most comments and blank lines above the data.
const MAX_LEADING_LINES: usize = 1 << 22;

pub struct Text {
    /// The file's name in messages.
    pub name: String,
    /// Where each file starts, if the text is several files joined.
    pub starts: Starts,
    stream: Stream,
    buffer: Vec<u8>,
    /// Where the unread text starts in `buffer`.
    start: usize,
    /// Where the comments at the top end in `buffer`, until something is read.
    body: usize,
    ended: bool,
    /// Whether the last byte read was a carriage return, now a newline.
    after_return: bool,
    /// The number of the last line handed out.
    pub line: u64,
}

impl Text {
    pub fn new(name: &str, stream: Stream, settings: &Settings) -> Result<Self> {
        let (head, stream) =
            peek(stream, 512).map_err(|error| Error::input(format!("{name}: {error}")))?;
        let encoding = settings.encoding.as_deref().or_else(|| declared_in_xml(&head));
        let mut text = Self {
            name: name.to_owned(),
            starts: Starts::default(),
            stream: Box::new(decoding(stream, &head, encoding)),
            buffer: Vec::new(),
            start: 0,
            body: 0,
            ended: false,
            after_return: false,
            line: 0,
        };
        text.fill(SAMPLE_BYTES)?;
        text.hold_comments(settings.comments != Some(false))?;
        // Markup is not read by lines, and may be all on one.
        if !matches!(text.buffer[text.body..].trim_ascii_start(), [b'<' | b'{' | b'[', ..]) {
            text.hold_lines(3)?;
        }
        text.remove_fence();
        Ok(text)
    }

    /// Reads on until enough for a sample follows the comments and blank lines at the top. `is_bare` says
    /// whether a comment's mark needs no space after it.
    fn hold_comments(&mut self, is_bare: bool) -> Result<()> {
        let mut lines = 0;
        while !self.ended && lines < MAX_LEADING_LINES {
            let rest = &self.buffer[self.body..];
            let end = memchr(b'\n', rest);
            let is_comment = match rest[..end.unwrap_or(rest.len())].trim_ascii_start() {
                [] | [b'#' | b'%' | b'c'] | [b'#' | b'%' | b'c', b' ' | b'\t', ..] => true,
                [b'#' | b'%', ..] | [b'/', b'/', ..] => is_bare,
                _ => false,
            };
            match end {
                Some(end) if is_comment => (self.body, lines) = (self.body + end + 1, lines + 1),
                _ if !is_comment && rest.len() >= SAMPLE_BYTES / 2 => return Ok(()),
                _ => self.fill(SAMPLE_BYTES.max(rest.len()))?,
            }
        }
        let cause = format!("more than {MAX_LEADING_LINES} comments or blank lines come first");
        if self.ended { Ok(()) } else { Err(self.error(cause)) }
    }

    /// Reads on until the sample has this many whole lines below its comments, or the file ends.
    pub fn hold_lines(&mut self, lines: usize) -> Result<()> {
        while !self.ended
            && memchr_iter(b'\n', &self.buffer[self.body..]).nth(lines - 1).is_none()
            && memchr(0, &self.buffer).is_none()
        {
            self.fill(self.buffer.len())?;
        }
        Ok(())
    }

    /// Removes the Markdown code fence around a short text that was pasted with it.
    fn remove_fence(&mut self) {
        let head = self.head().trim_ascii();
        let inner = head.strip_prefix(b"```").and_then(|rest| rest.strip_suffix(b"\n```"));
        if let Some(inner) = inner.filter(|_| self.ended) {
            let mut inner = inner[memchr(b'\n', inner).unwrap_or(inner.len())..].to_vec();
            inner.push(b'\n');
            self.buffer = inner;
        }
    }

    /// The unread text that is at hand, which may end anywhere.
    pub fn head(&self) -> &[u8] {
        &self.buffer[self.start..]
    }

    /// Some unread text, for formats that are not made of lines. It has two bytes or more, except at the end.
    #[inline]
    pub fn rest(&mut self) -> Result<&[u8]> {
        while self.start + 2 > self.buffer.len() && !self.ended {
            self.fill(SAMPLE_BYTES)?;
        }
        Ok(&self.buffer[self.start..])
    }

    /// Passes over the first `bytes` of [`rest`](Self::rest).
    #[inline]
    pub fn advance(&mut self, bytes: usize) {
        let passed = &self.buffer[self.start..self.start + bytes];
        self.line += passed.iter().filter(|&&byte| byte == b'\n').count() as u64;
        self.start += bytes;
    }

    /// Passes over the lines before this one.
    pub fn skip_to(&mut self, line: u64) -> Result<()> {
        while self.line + 1 < line && self.next_line()?.is_some() {}
        Ok(())
    }

    /// Reads up to `bytes` more, and turns every line ending into a newline.
    fn fill(&mut self, bytes: usize) -> Result<()> {
        self.buffer.drain(..std::mem::take(&mut self.start));
        let old = self.buffer.len();
        if old > MAX_LINE_BYTES {
            let cause = "this line, with any comments above it, is longer than 256 MiB";
            return Err(self.error_at(self.line + 1, cause));
        }
        self.buffer.reserve(bytes);
        match self.stream.by_ref().take(bytes as u64).read_to_end(&mut self.buffer) {
            Ok(read) => self.ended = read < bytes,
            Err(error) => {
                let line = self.line + 1 + memchr_iter(b'\n', &self.buffer).count() as u64;
                return Err(self.error_at(line, error));
            }
        }
        if self.after_return || memchr(b'\r', &self.buffer[old..]).is_some() {
            let mut kept = old;
            for i in old..self.buffer.len() {
                let byte = self.buffer[i];
                self.buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                kept += usize::from(!(self.after_return && matches!(byte, b'\n')));
                self.after_return = byte == b'\r';
            }
            self.buffer.truncate(kept);
        }
        Ok(())
    }

    /// The first whole lines still unread.
    pub fn sample(&self) -> Sample<'_> {
        let mut text = &self.buffer[self.start..];
        if !self.ended {
            text = &text[..memrchr(b'\n', text).map_or(text.len(), |end| end + 1)];
        }
        let lines = lines(text).zip(self.line + 1..).map(|(text, number)| Line { number, text });
        Sample { lines: lines.collect(), is_whole: self.ended }
    }

    /// The next line, without its ending.
    pub fn next_line(&mut self) -> Result<Option<Line<'_>>> {
        let len = loop {
            match memchr(b'\n', &self.buffer[self.start..]) {
                Some(end) => break end + 1,
                None if self.ended => break self.buffer.len() - self.start,
                None => self.fill(SAMPLE_BYTES.max(self.buffer.len() - self.start))?,
            }
        };
        let text = lines(&self.buffer[self.start..self.start + len]).next();
        self.start += len;
        self.line += u64::from(text.is_some());
        Ok(text.map(|text| Line { number: self.line, text }))
    }

    /// Hands `parse` one line after another until it gives a value. Its errors name the line.
    pub fn find<T>(
        &mut self,
        mut parse: impl FnMut(Line) -> Result<Option<T>, String>,
    ) -> Result<Option<T>> {
        while let Some(line) = self.next_line()? {
            if let Some(found) = parse(line).map_err(|cause| self.error(cause))? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// Runs `parse` on every remaining line, in turn.
    pub fn each_line(
        &mut self,
        collector: &mut Collector,
        mut parse: impl FnMut(&[u8], &mut Batch) -> Result<(), String>,
    ) -> Result<()> {
        while let Some(line) = self.next_line()? {
            collector.batch.line = line.number;
            parse(line.text, &mut collector.batch).map_err(|cause| self.error(cause))?;
            collector.settle()?;
        }
        Ok(())
    }

    /// Runs `parse` in parallel on every remaining line that is not blank or a comment.
    pub fn parse_lines(
        &mut self,
        collector: &mut Collector,
        parse: impl Fn(&[u8], &mut Batch) -> Result<(), String> + Sync,
    ) -> Result<()> {
        let parse = |line: &[u8], batch: &mut Batch| {
            if is_skipped(line) { Ok(()) } else { parse(line, batch) }
        };
        self.parse_lines_with(collector, |_, _| None, parse)
    }

    /// Runs `parse` in parallel on every line, but `short_cut` first sees the text from each line on.
    /// It either takes that line and returns what follows, or changes nothing.
    pub fn parse_lines_with(
        &mut self,
        collector: &mut Collector,
        short_cut: impl for<'a> Fn(&'a [u8], &mut Batch) -> Option<&'a [u8]> + Sync,
        parse: impl Fn(&[u8], &mut Batch) -> Result<(), String> + Sync,
    ) -> Result<()> {
        let (name, starts, budget) = (self.name.clone(), self.starts.clone(), collector.budget);
        let threads = if self.ended { 1 } else { budget.threads() };
        let blocks = std::iter::from_fn(|| self.next_block(budget.text_bytes()).transpose());
        let work = |batch: &mut Batch, (before, block): (u64, Vec<u8>)| {
            let mut text = &block[..];
            batch.line = before;
            loop {
                batch.line += 1;
                if let Some(rest) = short_cut(text, batch) {
                    text = rest;
                    continue;
                }
                let Some(line) = take_line(&mut text) else { return Ok(()) };
                parse(line, batch).map_err(|cause| starts.error(&name, batch.line, cause))?;
            }
        };
        in_order(threads, blocks, work, |batch, ()| collector.take(batch))
    }

    /// Some whole lines, and the number of the line before them.
    fn next_block(&mut self, bytes: usize) -> Result<Option<(u64, Vec<u8>)>> {
        let end = loop {
            match memrchr(b'\n', &self.buffer[self.start..]) {
                Some(end) => break self.start + end + 1,
                None if self.ended => break self.buffer.len(),
                None => self.fill(bytes.max(self.buffer.len() - self.start))?,
            }
        };
        let rest = self.buffer.split_off(end);
        let mut block = std::mem::replace(&mut self.buffer, rest);
        block.drain(..std::mem::take(&mut self.start));
        let before = self.line;
        self.line += memchr_iter(b'\n', &block).count() as u64;
        Ok((!block.is_empty()).then_some((before, block)))
    }

    /// An error on the last line handed out.
    pub fn error(&self, cause: impl Display) -> Error {
        self.error_at(self.line.max(1), cause)
    }

    pub fn error_at(&self, line: u64, cause: impl Display) -> Error {
        self.starts.error(&self.name, line, cause)
    }

    /// Refuses a file that holds another number of `things` than its header, on `line`, declares.
    pub fn expect_count(&self, line: u64, things: &str, declared: u64, found: u64) -> Result<()> {
        let hint = if found < declared { "; is it cut off?" } else { "" };
        let cause =
            format!("the header declares {declared} {things}, but the file has {found}{hint}");
        if declared == found { Ok(()) } else { Err(self.error_at(line, cause)) }
    }
}

#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub number: u64,
    pub text: &'a [u8],
}

pub struct Sample<'a> {
    pub lines: Vec<Line<'a>>,
    /// Whether the file ends with these lines.
    pub is_whole: bool,
}

fn lines(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || take_line(&mut text))
}

/// Files that were joined end to end can have a byte-order mark on any line, and those from DOS an
/// end-of-file mark.
#[inline]
fn take_line<'a>(text: &mut &'a [u8]) -> Option<&'a [u8]> {
    let line = match memchr(b'\n', text) {
        Some(end) => &text.split_off(..=end)?[..end],
        None if matches!(*text, b"" | b"\x1a") => return None,
        None => std::mem::take(text),
    };
    Some(line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line))
}

/// The encoding that an XML declaration names. If it can be read here, it is not UTF-16.
fn declared_in_xml(head: &[u8]) -> Option<&'static str> {
    let declaration = head.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let rest = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    let label = rest.split(|byte| b"\"'".contains(byte)).nth(1)?;
    encoding_named(label).filter(|name| !name.starts_with("UTF-16"))
}
