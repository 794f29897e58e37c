//! Splitting a table's lines into fields, and working out what separates them.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Deref;

use memchr::memmem;

use super::decimal::is_number;
use crate::build::{Batch, Collector};
use crate::read::labels::numeric_id;
use crate::read::text::Text;
use crate::read::token::{MAX_FIELDS, TOO_WIDE, is_cell_error};

/// One cell of a table, trimmed and without its quotes.
#[derive(Clone, Debug, Default)]
pub struct Field<'a> {
    pub text: Cow<'a, [u8]>,
    pub is_quoted: bool,
}

impl<'a> Field<'a> {
    pub fn bare(text: impl Into<Cow<'a, [u8]>>) -> Self {
        Self { text: text.into(), is_quoted: false }
    }
}

impl Deref for Field<'_> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.text
    }
}

impl PartialEq for Field<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

/// The most columns of an edge list. Only a matrix or a row of ids is wider.
pub const MAX_COLUMNS: usize = 1 << 16;

pub struct Row<'a> {
    /// The line that it starts on.
    pub line: u64,
    pub fields: Vec<Field<'a>>,
}

impl Row<'_> {
    pub fn field(&self, place: usize) -> &[u8] {
        self.fields.get(place).map_or(&[], |field| field)
    }

    pub fn words(&self) -> Vec<String> {
        let word = |field: &Field| String::from_utf8_lossy(field).replace(char::is_control, " ");
        self.fields.iter().take(MAX_COLUMNS).map(word).collect()
    }
}

const NO_BREAK_SPACE: &[u8] = "\u{a0}".as_bytes();

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Delimiter {
    /// Any run of spaces and tabs.
    Spaces,
    Byte(u8),
    /// `::`, as in MovieLens.
    Colons,
}

impl Delimiter {
    /// In the order that settles a tie.
    const CANDIDATES: [Self; 7] = [
        Self::Byte(b'\t'),
        Self::Byte(b';'),
        Self::Byte(b','),
        Self::Byte(b'|'),
        Self::Colons,
        Self::Byte(1),
        Self::Spaces,
    ];

    pub fn of(mark: char) -> Self {
        if mark == ' ' { Self::Spaces } else { Self::Byte(mark as u8) }
    }

    /// The length of the delimiter that `text` starts with.
    fn at(self, text: &[u8]) -> Option<usize> {
        match (self, text) {
            (Self::Spaces, [first, ..]) if first.is_ascii_whitespace() => Some(1),
            (Self::Spaces, [0xc2, 0xa0, b'0'..=b'9', ..]) | (Self::Colons, [b':', b':', ..]) => {
                Some(2)
            }
            (Self::Byte(mark), [first, ..]) if *first == mark => Some(1),
            _ => None,
        }
    }

    /// The one under which most lines start with two numbers, or else have several fields.
    pub fn infer(lines: &[&[u8]]) -> Self {
        let split = |delimiter| -> Vec<_> {
            let syntax = Syntax { delimiter, comments: Comments::Any };
            lines.iter().filter_map(|line| syntax.split(line)).collect()
        };
        let tables = Self::CANDIDATES.map(|delimiter| (delimiter, split(delimiter)));
        let best = |tables: &[(Self, Vec<Vec<Field>>)], test: fn(&[Field]) -> bool| {
            let count = |rows: &Vec<Vec<Field>>| rows.iter().filter(|row| test(row)).count();
            let scored = tables.iter().rev().map(|(delimiter, rows)| (count(rows), *delimiter));
            scored.max_by_key(|(score, _)| *score).unwrap_or((0, Self::Spaces))
        };
        let (numeric, by_numbers) = best(&tables, starts_with_numbers);
        // Labels and titles hold spaces far more often than marks.
        let [marked, spaced] =
            [&tables[..6], &tables[6..]].map(|tables| best(tables, |row| row.len() > 1));
        let (regular, by_width) = if 2 * marked.0 >= spaced.0 { marked } else { spaced };
        let (by_tabs, by_spaces) = (&tables[0].1, &tables[6].1);
        // The commas in `a b 0,5` and `a b {'x': 1, 'y': 2}` separate nothing.
        let ends_in_value = |row: &Vec<Field>| {
            row.len() == 3
                && !row[..2].iter().any(|id| id.contains(&b','))
                && (is_number(&row[2]) || row[2].starts_with(b"{"))
        };
        let is_only_in_quotes = |mark: u8| {
            let mut marked = by_spaces.iter().flatten().filter(|field| field.contains(&mark));
            by_spaces.iter().all(|row| row.len() > 1)
                && marked.clone().next().is_some()
                && marked.all(|field| field.is_quoted)
        };
        match if 2 * numeric >= regular.max(1) { by_numbers } else { by_width } {
            _ if regular == 0 => Self::Spaces,
            Self::Byte(b'\t') if numeric > 0 && by_tabs == by_spaces => Self::Spaces,
            Self::Byte(b',')
                if by_spaces.iter().filter(|row| ends_in_value(row)).count() >= regular =>
            {
                Self::Spaces
            }
            Self::Byte(mark) if is_only_in_quotes(mark) => Self::Spaces,
            delimiter => delimiter,
        }
    }
}

pub fn starts_with_numbers(row: &[Field]) -> bool {
    let filled = row.iter().filter(|field| !field.is_empty());
    filled.take(2).filter(|field| numeric_id(field).is_some()).count() == 2
}

/// The commonest width, or the greater in a tie.
pub fn common_width(widths: impl Iterator<Item = usize>) -> usize {
    let mut counts = HashMap::new();
    widths.for_each(|width| *counts.entry(width).or_insert(0) += 1);
    counts.into_iter().max_by_key(|&(width, count)| (count, width)).map_or(0, |(width, _)| width)
}

/// Which lines are comments.
#[derive(Clone, Copy, PartialEq)]
pub enum Comments {
    /// Those that start with `#`, `%` or `//`.
    Any,
    /// The same, but labels can start with `#`, so that mark needs a space after it.
    HashSpaced,
    /// Every mark needs a space after it.
    AllSpaced,
}

#[derive(Clone, Copy)]
pub struct Syntax {
    pub delimiter: Delimiter,
    pub comments: Comments,
}

impl Syntax {
    /// Runs `row` on the fields of each remaining row, in turn, and `skipped` on every other line.
    pub fn each_row(
        self,
        text: &mut Text,
        collector: &mut Collector,
        mut row: impl FnMut(&[Field], &mut Batch) -> Result<(), String>,
        mut skipped: impl FnMut(&[u8], u64),
    ) -> cachewalk_base::error::Result<()> {
        let mut joiner = Joiner::default();
        text.each_line(collector, |line, batch| {
            match joiner.feed(self, line)? {
                Some(fields) if !fields.is_empty() => return row(&fields, batch),
                None if joiner.lines == 0 => skipped(line, batch.line),
                _ => {}
            }
            Ok(())
        })?;
        match joiner.lines {
            0 => Ok(()),
            open => Err(text.error_at(text.line + 1 - open, Joiner::UNCLOSED)),
        }
    }

    /// Whether a line is blank, a comment, a Markdown rule or fence, or a spreadsheet's empty
    /// row or `sep=` line.
    pub fn is_skipped(self, line: &[u8]) -> bool {
        match trim(line) {
            line if is_cell_error(line) => false,
            [b'#' | b'%', next, ..] | [b'/', b'/', next, ..]
                if self.comments == Comments::AllSpaced =>
            {
                next.is_ascii_whitespace()
            }
            [b'"', b'#' | b'%', ..] if self.comments == Comments::AllSpaced => false,
            [b'#', next, ..] if self.comments == Comments::HashSpaced => {
                matches!(next, b' ' | b'\t' | b'#')
            }
            [b'#' | b'%', ..] | [b'/', b'/', ..] | [b'"', b'#' | b'%', b' ', ..] => true,
            [b'`', b'`', b'`', ..] => true,
            [b's', b'e', b'p', b'=', _] | [b'"', b's', b'e', b'p', b'=', _, b'"'] => true,
            line => {
                let only = |marks: &[u8]| line.iter().all(|byte| marks.contains(byte));
                only(b",;|\t \"-")
                    || (only(b"-=+|:,; \t")
                        && line.windows(3).any(|w| matches!(w, b"---" | b"===")))
            }
        }
    }

    /// As [`split`](Self::split), for a line of any length.
    pub fn split_checked(self, line: &[u8]) -> Result<Option<Vec<Field<'_>>>, &'static str> {
        let mut marks = (0..line.len()).filter(|&at| self.delimiter.at(&line[at..]).is_some());
        let is_too_wide = line.len() > MAX_FIELDS && marks.nth(MAX_FIELDS).is_some();
        if is_too_wide { Err(TOO_WIDE) } else { Ok(self.split(line)) }
    }

    /// The fields, trimmed and unquoted, without empty ones or a comment at the end. `None` if a
    /// quote is still open.
    pub fn split(self, line: &[u8]) -> Option<Vec<Field<'_>>> {
        let (mut fields, mut rest) = (Vec::with_capacity(4), line);
        loop {
            rest = self.skip_padding(rest);
            let is_comment = match rest {
                [b'#' | b'%'] | [b'#' | b'%', b' ', ..] => true,
                _ => {
                    rest.starts_with(b"#") && self.comments == Comments::Any && !is_cell_error(rest)
                }
            };
            if rest.is_empty()
                || (is_comment && fields.len() > 1 && self.delimiter == Delimiter::Spaces)
            {
                break;
            }
            let (field, after) = match rest[0] {
                // NetworkX writes an edge's attributes as a dictionary, to the end of the line.
                b'{' if fields.len() == 2 && trim(rest).ends_with(b"}") => {
                    (Field::bare(trim(rest)), &[][..])
                }
                b'"' => self.quoted(rest)?,
                b'\'' => self.quoted(rest).unwrap_or_else(|| self.plain(rest)),
                _ => self.plain(rest),
            };
            fields.push(field);
            rest = &after[self.delimiter.at(after).unwrap_or(after.len())..];
        }
        while fields.pop_if(|last| last.is_empty()).is_some() {}
        Some(fields)
    }

    fn skip_padding(self, mut text: &[u8]) -> &[u8] {
        loop {
            text = match text {
                [b'\t', ..] if self.delimiter == Delimiter::Byte(b'\t') => return text,
                [b' ' | b'\t' | 0x0c, rest @ ..] | [0xc2, 0xa0, rest @ ..] => rest,
                _ => return text,
            };
        }
    }

    fn plain(self, text: &[u8]) -> (Field<'_>, &[u8]) {
        let end = (0..text.len()).find(|&i| self.delimiter.at(&text[i..]).is_some());
        let (field, after) = text.split_at(end.unwrap_or(text.len()));
        let comment =
            if self.delimiter == Delimiter::Spaces { None } else { memmem::find(field, b" #") };
        match comment.map(|start| trim(&field[..start])) {
            Some(value) if is_number(value) => (Field::bare(value), &[]),
            _ => (Field::bare(trim(field)), after),
        }
    }

    /// A doubled quote stands for one. A field with more after its closing quote is plain text.
    fn quoted(self, text: &[u8]) -> Option<(Field<'_>, &[u8])> {
        let (quote, mut value, mut rest) = (text[0], Vec::new(), &text[1..]);
        loop {
            let end = memchr::memchr(quote, rest)?;
            value.extend_from_slice(&rest[..end]);
            rest = &rest[end + 1..];
            if rest.first() != Some(&quote) {
                break;
            }
            value.push(quote);
            rest = &rest[1..];
        }
        let after =
            if self.delimiter == Delimiter::Spaces { rest } else { self.skip_padding(rest) };
        Some(match after.is_empty() || self.delimiter.at(after).is_some() {
            true => (Field { text: trim(&value).to_vec().into(), is_quoted: true }, after),
            false => self.plain(text),
        })
    }
}

fn trim(mut text: &[u8]) -> &[u8] {
    loop {
        text = text.trim_ascii();
        match text.strip_prefix(NO_BREAK_SPACE).or_else(|| text.strip_suffix(NO_BREAK_SPACE)) {
            Some(inner) => text = inner,
            None => return text,
        }
    }
}

/// Joins the lines of a row that has line breaks inside quotes.
#[derive(Default)]
pub struct Joiner {
    held: Vec<u8>,
    pub lines: u64,
}

impl Joiner {
    /// Beyond this, the quote was more likely never closed.
    const MAX_LINES: u64 = 100;
    pub const UNCLOSED: &str = "a quote is not closed";

    /// The fields of the row that this line ends, or `None` if it ends none.
    pub fn feed<'a>(
        &mut self,
        syntax: Syntax,
        line: &'a [u8],
    ) -> Result<Option<Vec<Field<'a>>>, String> {
        if self.lines == 0 {
            if syntax.is_skipped(line) {
                return Ok(None);
            } else if let Some(fields) = syntax.split_checked(line)? {
                return Ok(Some(fields));
            }
            self.held.clear();
        }
        self.held.extend((self.lines > 0).then_some(&b'\n').into_iter().chain(line));
        self.lines += 1;
        match syntax.split_checked(&self.held)? {
            Some(fields) => {
                self.lines = 0;
                let own = |field: Field| Field { text: field.to_vec().into(), ..field };
                Ok(Some(fields.into_iter().map(own).collect()))
            }
            None if syntax.delimiter == Delimiter::Spaces => Err(Self::UNCLOSED.to_owned()),
            None if self.lines > Self::MAX_LINES => {
                Err(format!("{} since {} lines above", Self::UNCLOSED, Self::MAX_LINES))
            }
            None => Ok(None),
        }
    }
}
