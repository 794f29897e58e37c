//! A table for people: in a terminal, in Markdown, and in parts that fit a page.

use comfy_table::{CellAlignment, presets};

use super::unit::Unit;

#[derive(Clone, Debug, Default)]
pub struct Entry {
    pub text: String,
    /// What a number is sorted by.
    pub value: Option<f64>,
    /// Whether it is set in bold, in print.
    pub is_best: bool,
}

impl Entry {
    pub fn number(value: Option<f64>, unit: &Unit) -> Self {
        Self {
            text: value.map(|value| unit.show(value)).unwrap_or_default(),
            value,
            is_best: false,
        }
    }

    /// Text that sorts and aligns as a number.
    pub fn sorted_by(value: Option<f64>, text: impl Into<String>) -> Self {
        Self { value, ..Self::from(text) }
    }
}

impl<T: Into<String>> From<T> for Entry {
    fn from(text: T) -> Self {
        Self { text: one_line(&text.into()), ..Self::default() }
    }
}

/// Users' names may hold anything, and control characters would break a row or steer a terminal.
pub fn one_line(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

#[derive(Clone, Debug, Default)]
pub struct Table {
    pub header: Vec<String>,
    pub rows: Vec<Vec<Entry>>,
}

impl Table {
    pub fn new(header: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let header = header.into_iter().map(|name| one_line(name.as_ref())).collect();
        Self { header, rows: Vec::new() }
    }

    /// A table of rows in which each entry comes with its column's name.
    pub fn of_rows<const N: usize>(rows: impl Iterator<Item = [(&'static str, Entry); N]>) -> Self {
        let mut rows = rows.peekable();
        let mut table = Self::new(rows.peek().into_iter().flatten().map(|(name, _)| name));
        rows.for_each(|row| table.push(row.map(|(_, entry)| entry)));
        table
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = Entry>) {
        self.rows.push(row.into_iter().collect());
    }

    pub fn without_empty_columns(mut self) -> Self {
        for column in (0..self.header.len()).rev() {
            if self.rows.iter().all(|row| row[column].text.is_empty()) {
                self.header.remove(column);
                self.rows.iter_mut().for_each(|row| drop(row.remove(column)));
            }
        }
        self
    }

    /// Drops the columns whose names pass the test.
    pub fn without(mut self, is_dropped: impl Fn(&str) -> bool) -> Self {
        for (column, _) in self.header.iter().enumerate().filter(|(_, name)| is_dropped(name)) {
            self.rows.iter_mut().for_each(|row| row[column] = Entry::default());
        }
        self.without_empty_columns()
    }

    pub fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().any(|row| row[column].value.is_some())
    }

    /// The header, then the rows.
    pub fn texts(&self) -> impl Iterator<Item = Vec<&str>> {
        let header = self.header.iter().map(String::as_str).collect();
        let rows = self.rows.iter().map(|row| row.iter().map(|entry| &*entry.text).collect());
        std::iter::once(header).chain(rows)
    }

    /// Nothing if it has no rows.
    pub fn terminal(&self) -> String {
        if self.rows.is_empty() {
            return String::new();
        }
        let mut table = comfy_table::Table::new();
        table.load_style(presets::NOTHING).add_rows(self.texts());
        for (place, column) in table.column_iter_mut().enumerate() {
            column.set_padding((0, 2));
            if self.is_numeric(place) {
                column.set_cell_alignment(CellAlignment::Right);
            }
        }
        table.trim_fmt() + "\n"
    }

    pub fn markdown(&self, notes: &[String]) -> String {
        let line = |texts: Vec<String>| format!("| {} |\n", texts.join(" | "));
        let mut lines: Vec<_> =
            self.texts().map(|row| line(row.into_iter().map(markdown_text).collect())).collect();
        let rule = |column| if self.is_numeric(column) { "--:" } else { "---" }.to_owned();
        lines.insert(1, line((0..self.header.len()).map(rule).collect()));
        lines.extend(notes.iter().map(|note| format!("\n{}\n", markdown_text(note))));
        lines.concat()
    }

    /// Cuts it into parts of at most `width` characters and about `lines` lines, each with the widths
    /// of its columns. Text wraps, in words of at most `word`. The columns that name a row are in
    /// every part.
    pub fn parts(&self, width: usize, word: usize, lines: usize) -> Vec<(Self, Vec<usize>)> {
        const GAP: usize = 2;
        /// A value and its interval take two lines of this many characters.
        const SNUG: usize = 14;
        let length = |text: &str| text.chars().count();
        let most = |column: usize, size: &dyn Fn(&str) -> usize| {
            self.texts().map(|row| size(row[column])).max().unwrap_or(0).max(1)
        };
        let longest_word = |text: &str| text.split(' ').map(length).max().unwrap_or(0).min(word);
        let natural: Vec<_> = (0..self.header.len()).map(|at| most(at, &length) + 1).collect();
        let snug = |at: usize| natural[at].min(SNUG).max(most(at, &longest_word) + 1);
        let taken = |columns: &[usize]| columns.iter().map(|&at| snug(at) + GAP).sum::<usize>();
        let names = (0..self.header.len()).take_while(|&at| !self.is_numeric(at)).take(3);
        let names: Vec<_> = names.collect();
        let mut groups = vec![names.clone()];
        for at in names.len()..self.header.len() {
            let last = &groups[groups.len() - 1];
            if last.len() > names.len() && taken(last) + snug(at) > width {
                groups.push(names.clone());
            }
            groups.last_mut().into_iter().for_each(|last| last.push(at));
        }
        let mut parts = Vec::new();
        for columns in groups {
            let mut widths: Vec<_> = columns.iter().map(|&at| snug(at)).collect();
            for _ in taken(&columns)..width + GAP {
                let cramped = (0..widths.len()).filter(|&at| widths[at] < natural[columns[at]]);
                let nearest = cramped.min_by_key(|&at| natural[columns[at]] - widths[at]);
                nearest.into_iter().for_each(|at| widths[at] += 1);
            }
            let empty = || (Self::new(columns.iter().map(|&at| &self.header[at])), widths.clone());
            let (mut part, mut used) = (empty(), 0);
            for row in &self.rows {
                let wrapped = |(&at, &room): (&usize, &usize)| match length(&row[at].text) {
                    length if length <= room => 1,
                    length => (4 * length).div_ceil(3 * room),
                };
                let height = columns.iter().zip(&widths).map(wrapped).max().unwrap_or(1);
                if used > 0 && used + height > lines {
                    parts.push(std::mem::replace(&mut part, empty()));
                    used = 0;
                }
                part.0.push(columns.iter().map(|&at| row[at].clone()));
                used += height;
            }
            parts.push(part);
        }
        parts
    }
}

fn markdown_text(text: &str) -> String {
    let escape = |c: char| match c {
        '\\' | '`' | '*' | '_' | '[' | ']' | '<' | '>' | '|' | '&' | '~' | '$' | '#' => {
            format!("\\{c}")
        }
        _ => c.to_string(),
    };
    one_line(text).chars().map(escape).collect()
}

/// A paragraph in lines that fit a terminal.
pub fn wrap(text: &str) -> String {
    wrap_to(text, 100)
}

pub fn wrap_to(text: &str, width: usize) -> String {
    let mut lines = Vec::<String>::new();
    for word in one_line(text).split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.len() + 1 + word.len() <= width => *line += &format!(" {word}"),
            _ => lines.push(word.to_owned()),
        }
    }
    lines.join("\n") + "\n"
}
