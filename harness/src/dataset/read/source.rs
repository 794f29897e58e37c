//! From what the user named to the right reader.

use std::fs::File;
use std::io::{IsTerminal, Read};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::archive::{Unpacked, is_tar, is_zip};
use super::decompress::{self, Content};
use super::files::{Files, Member, base_name, is_aside};
use super::text::Text;
use super::{Format, Parsed, Settings, detect};
use super::{adjacency, dimacs, gap, graphalytics, konect, ligra, matrix_market, metis};
use super::{parquet, table, webgraph};
use crate::dataset::GraphRef;
use crate::dataset::build::Collector;
use crate::error::{Error, Result};

/// A graph's files, and how the user wants them read.
pub struct Source {
    files: Files,
    format: Option<Format>,
    settings: Settings,
    label: Option<&'static str>,
    choice: Option<String>,
    /// A pipe's content, which must be read twice: once for its checksum.
    _copy: Option<TempPath>,
}

impl Source {
    /// A file, a folder or a pipe. A pipe is copied to `scratch`.
    pub fn open(path: &Path, graph: &GraphRef, scratch: &Path) -> Result<Self> {
        if path.is_file() || path.is_dir() {
            return Self::on_disk(path, graph);
        }
        let mut pipe = File::open(path).map_err(|error| Error::reading(path, error))?;
        Self::piped(path.display().to_string(), &mut pipe, graph, scratch)
    }

    /// A file or a folder. No content is read yet.
    pub fn on_disk(path: &Path, graph: &GraphRef) -> Result<Self> {
        if path.is_file() {
            return Self::new(Files::at(path), graph, None);
        }
        let failed = |error| Error::reading(path, error);
        let paths = std::fs::read_dir(path).map_err(failed)?.flatten().map(|entry| entry.path());
        let mut paths: Vec<_> = paths.filter(|path| path.is_file()).collect();
        paths.sort();
        let member = |path: PathBuf| Member { name: path.display().to_string(), path };
        let members: Vec<_> = paths.into_iter().map(member).collect();
        let names: Vec<_> = members.iter().map(|member| member.name.clone()).collect();
        let files = Files::among(&members, &names, graph.reader.member.as_deref());
        let files = files.map_err(|cause| Error::reading(path, cause))?;
        let candidates = names.iter().filter(|name| !is_aside(name)).count();
        let is_guess = graph.reader.member.is_none() && candidates > files.all().count();
        let chosen = files.main.path.file_name().unwrap_or_default();
        let choice = is_guess.then(|| choice_note(&chosen.to_string_lossy()));
        Ok(Self { choice, ..Self::new(files, graph, None)? })
    }

    pub fn standard_input(graph: &GraphRef, scratch: &Path) -> Result<Self> {
        if std::io::stdin().is_terminal() {
            eprintln!("reading the graph from the terminal; end it with Ctrl-D");
        }
        Self::piped("standard input".to_owned(), &mut std::io::stdin(), graph, scratch)
    }

    fn piped(name: String, pipe: &mut dyn Read, graph: &GraphRef, scratch: &Path) -> Result<Self> {
        let copy = copy_to(scratch, pipe, &name)?;
        let main = Member { name, path: copy.to_path_buf() };
        Self::new(Files { main, vertices: None, properties: None }, graph, Some(copy))
    }

    fn new(files: Files, graph: &GraphRef, copy: Option<TempPath>) -> Result<Self> {
        let format =
            graph.format.as_deref().map(Format::named).transpose().map_err(Error::input)?;
        Ok(Self {
            files,
            format,
            settings: graph.reader.clone(),
            label: None,
            choice: None,
            _copy: copy,
        })
    }

    /// Its name in messages.
    pub fn name(&self) -> &str {
        &self.files.main.name
    }

    /// Has it stored under a catalogue name, and not under its path.
    pub fn listed_as(self, label: &'static str) -> Self {
        Self { label: Some(label), ..self }
    }

    /// Its name among the stored graphs.
    pub fn label(&self) -> &str {
        self.label.unwrap_or(self.name())
    }

    /// The part of its name that can decide its format.
    pub fn file_name(&self) -> String {
        base_name(self.name())
    }

    /// The note that says which file was taken, if a folder has others.
    pub fn choice(&self) -> Option<&str> {
        self.choice.as_deref()
    }

    /// Every file that the graph depends on.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.all().map(|member| member.path.as_path())
    }

    /// Reads the graph, with `scratch` for what must be unpacked first.
    pub fn read(&self, collector: &mut Collector, scratch: &Path) -> Result<(Format, Parsed)> {
        let main = &self.files.main;
        let content = open(main)?;
        if !is_zip(&content.head) && !is_tar(&content.head) {
            return self.read_files(&self.files, content, collector, scratch);
        }
        let folder =
            tempfile::tempdir_in(scratch).map_err(|error| Error::writing(scratch, error))?;
        let member = self.settings.member.as_deref();
        let wanted =
            |name: &str| member.is_some_and(|member| name.ends_with(member)) || !is_aside(name);
        let mut unpacked =
            Unpacked { folder: folder.path(), wanted: &wanted, members: vec![], names: vec![] };
        let result = match is_zip(&content.head) {
            true => unpacked.zip(seekable(main, content, scratch)?),
            false => unpacked.tar(content.stream),
        };
        result.map_err(|error| main.error(error))?;
        let files = Files::among(&unpacked.members, &unpacked.names, member);
        let mut files = files.map_err(|cause| main.error(cause))?;
        let chosen = files.main.name.clone();
        for member in
            [&mut files.main].into_iter().chain(&mut files.vertices).chain(&mut files.properties)
        {
            member.name = format!("{}/{}", main.name, member.name);
        }
        let (format, mut parsed) =
            self.read_files(&files, open(&files.main)?, collector, scratch)?;
        if member.is_none() && unpacked.members.len() > files.all().count() {
            parsed.notes.push(choice_note(&chosen));
        }
        Ok((format, parsed))
    }

    fn read_files(
        &self,
        files: &Files,
        content: Content,
        collector: &mut Collector,
        scratch: &Path,
    ) -> Result<(Format, Parsed)> {
        let (main, settings) = (&files.main, &self.settings);
        let properties = files.read_properties()?;
        let binary = detect::binary_format(&content.head, &main.name, &properties);
        // Ratings can come in Parquet too.
        let is_ratings = self.format == Some(Format::Ratings);
        let given = self.format.filter(|_| !(is_ratings && binary == Some(Format::Parquet)));
        let mut notes = Vec::new();
        let (format, mut parsed) = match given.or(binary) {
            Some(format @ Format::Gap) => {
                (format, gap::read(main, &seekable(main, content, scratch)?, collector)?)
            }
            Some(format @ Format::Parquet) => {
                let file = seekable(main, content, scratch)?;
                (format, parquet::read(main, &file, settings, is_ratings, collector)?)
            }
            Some(format @ Format::WebGraph) => {
                (format, webgraph::read(main, content.stream, &properties, collector)?)
            }
            _ => {
                let text = Text::new(&main.name, content.stream, settings.encoding.as_deref())?;
                detect::refuse_other_content(&text, &content.head, given.is_some())?;
                let format = given
                    .map_or_else(|| detect::text_format(&text, files, settings, &mut notes), Ok)?;
                let reopen = |member: &Member| {
                    Text::new(&member.name, open(member)?.stream, settings.encoding.as_deref())
                };
                let parsed = match format {
                    Format::Konect => konect::read(text, collector)?,
                    Format::Graphalytics => {
                        let vertices = files.vertices.as_ref().map(reopen).transpose()?;
                        graphalytics::read(text, vertices, &properties, collector)?
                    }
                    Format::Adjacency => adjacency::read(text, settings, collector)?,
                    Format::Dimacs => dimacs::read(text, collector)?,
                    Format::MatrixMarket => matrix_market::read(text, collector)?,
                    Format::Metis => metis::read(text, collector)?,
                    Format::Ligra => ligra::read(text, || reopen(main), collector)?,
                    _ => return table::read(text, settings, given, collector),
                };
                (format, parsed)
            }
        };
        parsed.notes.append(&mut notes);
        match settings.first_unused_by(format) {
            Some(flag) => {
                Err(main.error(format!("--{flag} does not apply to the {} format", format.name())))
            }
            None => Ok((format, parsed)),
        }
    }
}

fn choice_note(chosen: &str) -> String {
    format!("{chosen} is read as the graph; --member picks another file")
}

fn open(member: &Member) -> Result<Content> {
    decompress::open(&member.path).map_err(|error| member.error(error))
}

/// The content as a file, for formats that are not read from start to end.
fn seekable(member: &Member, mut content: Content, scratch: &Path) -> Result<File> {
    let copy = content.was_compressed.then(|| copy_to(scratch, &mut content.stream, &member.name));
    File::open(copy.transpose()?.as_deref().unwrap_or(&member.path))
        .map_err(|error| member.error(error))
}

fn copy_to(folder: &Path, stream: &mut dyn Read, name: &str) -> Result<TempPath> {
    let mut copy =
        tempfile::NamedTempFile::new_in(folder).map_err(|error| Error::writing(folder, error))?;
    std::io::copy(stream, copy.as_file_mut()).map_err(|error| match error.kind() {
        std::io::ErrorKind::StorageFull => Error::writing(folder, error),
        _ => Error::input(format!("{name}: {error}")),
    })?;
    Ok(copy.into_temp_path())
}
