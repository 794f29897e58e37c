//! A table for people, and its forms: terminal, Markdown and LaTeX.

use comfy_table::{CellAlignment, presets};

use super::unit::Unit;

#[derive(Clone, Debug, Default)]
pub struct Entry {
    pub text: String,
    /// What a number is sorted by.
    pub value: Option<f64>,
}

impl Entry {
    pub fn number(value: Option<f64>, unit: &Unit) -> Self {
        Self { text: value.map(|value| unit.show(value)).unwrap_or_default(), value }
    }

    /// Text that sorts and aligns as a number.
    pub fn sorted_by(value: Option<f64>, text: impl Into<String>) -> Self {
        Self { value, ..Self::from(text) }
    }
}

impl<T: Into<String>> From<T> for Entry {
    fn from(text: T) -> Self {
        Self { text: one_line(&text.into()), value: None }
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

    /// A `tabular` that needs no package, with the notes as a paragraph below it.
    pub fn latex(&self, notes: &[String]) -> String {
        let alignment = |column| if self.is_numeric(column) { 'r' } else { 'l' };
        let alignments: String = (0..self.header.len()).map(alignment).collect();
        let mut text = format!("\\begin{{tabular}}{{{alignments}}}\n\\hline\n");
        for (place, row) in self.texts().enumerate() {
            text += &row.into_iter().map(latex_text).collect::<Vec<_>>().join(" & ");
            text += if place == 0 { " \\\\\n\\hline\n" } else { " \\\\\n" };
        }
        let notes = latex_text(&notes.join(" "));
        text + &format!("\\hline\n\\end{{tabular}}\n\\par{{\\footnotesize {notes}\\par}}\n")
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

fn latex_text(text: &str) -> String {
    let escape = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        // After the `\\` that ends a row, these would be taken for its arguments.
        '[' | '*' => format!("{{{c}}}"),
        '\\' => "\\textbackslash{}".to_owned(),
        '~' => "\\textasciitilde{}".to_owned(),
        '^' => "\\textasciicircum{}".to_owned(),
        '<' => "\\textless{}".to_owned(),
        '>' => "\\textgreater{}".to_owned(),
        '|' => "\\textbar{}".to_owned(),
        '×' => "$\\times$".to_owned(),
        'µ' => "$\\mu$".to_owned(),
        '†' => "\\dag{}".to_owned(),
        '‡' => "\\ddag{}".to_owned(),
        _ => c.to_string(),
    };
    one_line(text).chars().map(escape).collect()
}
