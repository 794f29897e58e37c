//! Tables and text as LaTeX that needs no package, and takes `booktabs`' rules where it is loaded.

use crate::format::table::{Table, one_line};

/// The characters of `\footnotesize` in a line of the standard `article`, and the width of each.
pub const LINE_CHARACTERS: usize = 72;
const EM_PER_CHARACTER: f64 = 0.55;
/// The lines of `\footnotesize` that fit a page beside a caption.
pub const PAGE_LINES: usize = 42;
/// The characters that fit one column of two.
const COLUMN_CHARACTERS: usize = 46;
const RULES: &str = "\\ifdefined\\toprule\\else\\let\\toprule\\hline\\let\\midrule\\hline\\let\\bottomrule\\hline\\fi";
/// A longer word may be broken: after its punctuation, and at this length.
const LONGEST_WORD: usize = 18;

/// One `tabular` for each part of the table that fits a page.
pub fn tabulars(table: &Table) -> Vec<String> {
    let tabular = |(part, widths): (Table, Vec<usize>)| {
        let width =
            |&characters: &usize| format!("p{{{:.2}em}}", characters as f64 * EM_PER_CHARACTER);
        let columns: Vec<_> = widths.iter().map(width).collect();
        let mut latex = format!(
            "{{\\footnotesize{RULES}\n\\noindent\\begin{{tabular}}{{@{{}}{}@{{}}}}\n\\toprule\n",
            columns.join("@{\\hspace{1em}}")
        );
        for (place, row) in part.texts().enumerate() {
            let cell = |(column, entry): (usize, &str)| {
                let side = if part.is_numeric(column) { "left" } else { "right" };
                let is_best = place > 0 && part.rows[place - 1][column].is_best;
                let entry =
                    if is_best { format!("\\textbf{{{}}}", text(entry)) } else { text(entry) };
                format!("\\ragged{side}\\hspace{{0pt}}{entry}")
            };
            latex += &row.into_iter().enumerate().map(cell).collect::<Vec<_>>().join(" & ");
            latex +=
                if place == 0 { " \\tabularnewline\n\\midrule\n" } else { " \\tabularnewline\n" };
        }
        latex + "\\bottomrule\n\\end{tabular}\\par}\n"
    };
    table.parts(LINE_CHARACTERS, LONGEST_WORD, PAGE_LINES).into_iter().map(tabular).collect()
}

pub fn fits_a_column(table: &Table) -> bool {
    let parts = table.parts(LINE_CHARACTERS, LONGEST_WORD, PAGE_LINES);
    parts
        .iter()
        .all(|(_, widths)| widths.iter().map(|width| width + 2).sum::<usize>() <= COLUMN_CHARACTERS)
}

/// The whole table, with its notes as a paragraph below.
pub fn table(table: &Table, notes: &[String]) -> String {
    let notes = text(&notes.join(" "));
    tabulars(table).join("\\medskip\n") + &format!("{{\\footnotesize\\raggedright {notes}\\par}}\n")
}

pub fn text(text: &str) -> String {
    let word = |word: &str| {
        if word.chars().count() <= LONGEST_WORD {
            return word.chars().map(character).collect();
        }
        let pieces = word
            .split_inclusive([':', ',', '=', '/', '_'])
            .map(|piece| Vec::from_iter(piece.chars()));
        let pieces = pieces.flat_map(|piece| {
            Vec::from_iter(
                piece
                    .chunks(LONGEST_WORD * 2 / 3)
                    .map(|run| run.iter().copied().map(character).collect::<String>()),
            )
        });
        pieces.collect::<Vec<_>>().join("\\allowbreak{}")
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
        '–' => "\\mbox{--}",
        '“' => "``",
        '”' => "''",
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
