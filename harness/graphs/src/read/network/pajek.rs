//! Pajek: `*Vertices n`, perhaps a line for each vertex, and then sections of directed `*Arcs` and
//! undirected `*Edges`, as pairs, lists or a matrix.

use super::builder::{Network, SECOND_GRAPH};
use crate::read::attributes::Attributes;
use crate::read::fault::Result;
use crate::read::matrix;
use crate::read::text::Text;
use crate::read::token::{self, expect_number, is_skipped, lowercase, number, quoted, words};

#[derive(Clone, Copy, Default, PartialEq)]
enum Section {
    #[default]
    Start,
    Vertices,
    Pairs {
        directed: bool,
    },
    Lists {
        directed: bool,
    },
    /// With the cells so far.
    Matrix(u64),
    /// A project's partitions and vectors.
    Other,
}

#[derive(Default)]
struct Pajek {
    section: Section,
    /// In a two-mode network, the vertices of the first kind.
    first_mode: Option<u64>,
    attributes: Attributes,
}

/// Whether `*Vertices n` comes after a few lines of description.
pub fn is_below_title(head: &[u8]) -> bool {
    head.split(|&byte| byte == b'\n').take(20).any(|line| {
        let mut words = words(line);
        words.next().is_some_and(|word| word.eq_ignore_ascii_case(b"*vertices"))
            && words.next().and_then(number).is_some()
    })
}

/// The word that a text starts with, which may be in quotes, and what follows.
fn split_word(text: &[u8]) -> (Option<&[u8]>, &[u8]) {
    let text = text.trim_ascii_start();
    let Some(inner) = text.strip_prefix(b"\"") else {
        let word = words(text).next();
        return (word, &text[word.map_or(0, <[u8]>::len)..]);
    };
    let end = memchr::memchr(b'"', inner).unwrap_or(inner.len());
    (Some(&inner[..end]), inner.get(end + 1..).unwrap_or_default())
}

impl Pajek {
    /// The rows and columns of a matrix, and the position of its first column.
    fn matrix_shape(&self, network: &Network) -> [u64; 3] {
        let all = network.count.unwrap_or(0);
        self.first_mode.map_or([all, all, 0], |first| [first, all - first, first])
    }

    fn end_section(&self, network: &Network) -> Result<()> {
        let [rows, columns, _] = self.matrix_shape(network);
        if let Section::Matrix(cells) = self.section
            && Some(cells) != rows.checked_mul(columns)
        {
            bail!("the matrix has {cells} cells, and not {rows} rows of {columns}; is it cut off?");
        }
        Ok(())
    }

    fn start_section(&mut self, network: &mut Network, line: &[u8]) -> Result<()> {
        self.end_section(network)?;
        let mut words = words(line);
        let keyword = words.next().unwrap_or_default();
        self.section = match (lowercase(keyword).as_str(), network.count) {
            ("*partition" | "*vector" | "*permutation" | "*cluster" | "*hierarchy", _) => {
                Section::Other
            }
            ("*vertices", _) if self.section == Section::Other => Section::Other,
            ("*network" | "*vertices", Some(_)) => bail!("{SECOND_GRAPH}"),
            ("*network", None) => Section::Start,
            ("*vertices", None) => {
                let count = expect_number(words.next(), "the number of vertices")?;
                network.count = Some(count);
                self.first_mode =
                    words.next().and_then(number).filter(|&first| 0 < first && first < count);
                Section::Vertices
            }
            (_, None) => bail!("`*Vertices` must come first"),
            ("*arcs", _) => Section::Pairs { directed: true },
            ("*edges", _) => Section::Pairs { directed: false },
            ("*arcslist", _) => Section::Lists { directed: true },
            ("*edgeslist", _) => Section::Lists { directed: false },
            ("*matrix", _) => Section::Matrix(0),
            _ => bail!("{} is no section of a Pajek file", quoted(keyword)),
        };
        if let Section::Pairs { directed } | Section::Lists { directed } = self.section {
            network.directed = directed;
        }
        Ok(())
    }

    fn line(&mut self, network: &mut Network, line: &[u8]) -> Result<()> {
        let mut words = words(line);
        match self.section {
            Section::Start | Section::Other => Ok(()),
            Section::Vertices => {
                let (id, rest) = split_word(line);
                let vertex = network.numbered(id)?;
                split_word(rest).0.into_iter().for_each(|label| network.name(vertex, label));
                Ok(())
            }
            Section::Pairs { directed } => {
                // `2: 5 7` is an edge of the second relation.
                let mut words = words.skip_while(|word| word.ends_with(b":"));
                let ends = [network.numbered(words.next())?, network.numbered(words.next())?];
                // Without a weight, a drawing parameter or a time in brackets may come next.
                let is_weight = |word: &&[u8]| {
                    !matches!(word[0], b'[' | b'A'..=b'Z' | b'a'..=b'z')
                        || token::weight(Some(word)).is_ok()
                };
                let weight = words.next().filter(is_weight);
                network.edge(ends, Some(directed), self.attributes.only_weight(weight)?)
            }
            Section::Lists { directed } => {
                let source = network.numbered(words.next())?;
                words.try_for_each(|word| {
                    let target = network.numbered(Some(word))?;
                    network.edge([source, target], Some(directed), &Attributes::default())
                })
            }
            Section::Matrix(mut cells) => {
                let [rows, columns, first] = self.matrix_shape(network);
                for word in words {
                    let row = cells.checked_div(columns).filter(|&row| row < rows);
                    let row = row.ok_or("the matrix has too many cells")?;
                    let value = token::weight(Some(word))?;
                    if matrix::is_edge(value) {
                        let weight = self.attributes.only_weight((value != 1.0).then_some(word))?;
                        network.edge([row, first + cells % columns], Some(first == 0), weight)?;
                    }
                    cells += 1;
                }
                self.section = Section::Matrix(cells);
                Ok(())
            }
        }
    }
}

pub fn parse(mut text: Text, network: &mut Network) -> Result<()> {
    network.has_default_weight = true;
    let mut pajek = Pajek::default();
    network.each_line(&mut text, |network, line| match line.trim_ascii() {
        line if is_skipped(line) => Ok(()),
        line @ [b'*', ..] => pajek.start_section(network, line),
        line => pajek.line(network, line),
    })?;
    if pajek.section == Section::Vertices {
        bail!("there is no `*Arcs` or `*Edges` line; is the file cut off?");
    }
    pajek.end_section(network)
}
