//! Reading users' files.

mod dimacs;
mod settings;
mod text;
mod token;

use std::fs::File;
use std::path::{Path, PathBuf};

pub use settings::{IdKind, Settings};
use text::{Stream, Text};

use super::GraphRef;
use super::build::{Collector, Naming, Vertices};
use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Edges,
    Dimacs,
}

impl Format {
    pub fn named(name: &str) -> Result<Self, String> {
        let found = [Self::Edges, Self::Dimacs].into_iter().find(|format| format.name() == name);
        found.ok_or_else(|| format!("unknown format `{name}`"))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Edges => "edges",
            Self::Dimacs => "dimacs",
        }
    }
}

/// What a reader learnt besides the edges.
pub struct Parsed {
    pub vertices: Vertices,
    pub directed: bool,
    pub weighted: bool,
    /// What it had to assume, and how to say otherwise.
    pub notes: Vec<String>,
}

impl Parsed {
    fn new(naming: Naming, directed: bool, weighted: bool) -> Self {
        Self { vertices: Vertices::Shared(naming), directed, weighted, notes: Vec::new() }
    }
}

pub fn with_known_extension(path: &Path) -> Option<PathBuf> {
    Some(path.with_added_extension("gr")).filter(|path| path.is_file())
}

pub struct Source {
    name: String,
    files: Vec<PathBuf>,
}

impl Source {
    pub fn open(path: &Path, _: &GraphRef, _: &Path) -> Result<Self> {
        Ok(Self { name: path.display().to_string(), files: vec![path.to_owned()] })
    }

    pub fn standard_input(_: &GraphRef, _: &Path) -> Result<Self> {
        Err(Error::input("standard input cannot be read yet"))
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn file_name(&self) -> &str {
        &self.name
    }

    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    pub fn read(&self, collector: &mut Collector) -> Result<(Format, Parsed)> {
        let file =
            File::open(&self.files[0]).map_err(|error| Error::reading(&self.files[0], error))?;
        let stream: Stream = match self.name.rsplit('.').next() {
            Some("gz") => Box::new(flate2::read::MultiGzDecoder::new(file)),
            Some("xz") => Box::new(liblzma::read::XzDecoder::new_multi_decoder(file)),
            _ => Box::new(file),
        };
        let mut text = Text::new(&self.name, stream, None)?;
        if text.sample().lines.iter().any(|line| dimacs::is_problem_line(line.text)) {
            return Ok((Format::Dimacs, dimacs::read(text, collector)?));
        }
        let is_edge = |line: &[u8]| !matches!(line.trim_ascii().first(), None | Some(b'#' | b'%'));
        let first = text.sample().lines.into_iter().find(|line| is_edge(line.text));
        let weighted = first.is_some_and(|line| token::words(line.text).count() > 2);
        text.parse_lines(collector, |line, batch| {
            let mut words = token::words(line);
            if is_edge(line) {
                let source = token::expect_number(words.next(), "the source")?;
                let target = token::expect_number(words.next(), "the target")?;
                batch.push(
                    source,
                    target,
                    weighted.then(|| token::weight(words.next())).transpose()?,
                );
                token::expect_end(words.next())?;
            }
            Ok(())
        })?;
        Ok((Format::Edges, Parsed::new(Naming::Named, true, weighted)))
    }
}
