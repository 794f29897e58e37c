//! Tables and text as LaTeX that needs no package.

use crate::format::table::{Table, one_line};

/// The characters of `\footnotesize` in a line of the standard `article`, and the width of each.
pub const LINE_CHARACTERS: usize = 72;
const EM_PER_CHARACTER: f64 = 0.55;
/// The lines of `\footnotesize` that fit a page beside a caption.
pub const PAGE_LINES: usize = 42;
/// A longer word may be broken anywhere.
const LONGEST_WORD: usize = 18;

/// One `tabular` for each part of the table that fits a page.
pub fn tabulars(table: &Table) -> Vec<String> {
    let tabular = |(part, widths): (Table, Vec<usize>)| {
        let width =
            |&characters: &usize| format!("p{{{:.2}em}}", characters as f64 * EM_PER_CHARACTER);
        let columns: Vec<_> = widths.iter().map(width).collect();
        let mut latex = format!(
            "{{\\footnotesize\\noindent\\begin{{tabular}}{{@{{}}{}@{{}}}}\n\\hline\n",
            columns.join("@{\\hspace{1em}}")
        );
        for (place, row) in part.texts().enumerate() {
            let cell = |(column, entry): (usize, &str)| {
                let side = if part.is_numeric(column) { "left" } else { "right" };
                format!("\\ragged{side}\\hspace{{0pt}}{}", text(entry))
            };
            latex += &row.into_iter().enumerate().map(cell).collect::<Vec<_>>().join(" & ");
            latex +=
                if place == 0 { " \\tabularnewline\n\\hline\n" } else { " \\tabularnewline\n" };
        }
        latex + "\\hline\n\\end{tabular}\\par}\n"
    };
    table.parts(LINE_CHARACTERS, LONGEST_WORD, PAGE_LINES).into_iter().map(tabular).collect()
}

/// The whole table, with its notes as a paragraph below.
pub fn table(table: &Table, notes: &[String]) -> String {
    let notes = text(&notes.join(" "));
    tabulars(table).join("\\medskip\n") + &format!("{{\\footnotesize\\raggedright {notes}\\par}}\n")
}

pub fn text(text: &str) -> String {
    let word = |word: &str| {
        let joint = if word.chars().count() > LONGEST_WORD { "\\allowbreak{}" } else { "" };
        word.chars().map(character).collect::<Vec<_>>().join(joint)
    };
    one_line(text).split(' ').map(word).collect::<Vec<_>>().join(" ")
}

fn character(c: char) -> String {
    let command = match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => return format!("\\{c}"),
        // After a command, these would be taken for its arguments.
        '[' | '*' => return format!("{{{c}}}"),
        '\\' => "\\textbackslash{}",
        '~' => "\\textasciitilde{}",
        '^' => "\\textasciicircum{}",
        '<' => "\\textless{}",
        '>' => "\\textgreater{}",
        '|' => "\\textbar{}",
        '×' => "$\\times$",
        'µ' => "$\\mu$",
        '†' => "\\dag{}",
        '‡' => "\\ddag{}",
        ' '..='}' | 'À'..='ÿ' if !"ÐÞðþ".contains(c) => return c.to_string(),
        // pdfLaTeX stops at a character that it has no glyph for.
        _ => {
            return format!("\\ifdefined\\Umathchar {c}\\else{{[}}U+{:04X}]\\fi{{}}", u32::from(c));
        }
    };
    command.to_owned()
}
