//! From what the user named to the right reader.

use std::fs::File;
use std::io::{IsTerminal, Read, Seek};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

use cachewalk_base::error::{Error, Result};
use cachewalk_base::say;

use super::archive::{Unpacked, copy_error, is_tar, is_zip};
use super::columnar::{arrow, parquet};
use super::csr::{galois, gap, gbbs};
use super::decompress::Content;
use super::fault::Fault;
use super::files::Files;
use super::member::{Member, base_name, is_aside, split_name};
use super::parts::{self, Joined, Starts};
use super::text::Text;
use super::{
    DataSet, Format, Parsed, Settings, adjacency, columnar, detect, dimacs, graphalytics, konect,
    ligra, matrix_market, metis, network, numpy, table, verbatim, webgraph, workbook,
};
use crate::build::Collector;
use crate::temporary::Temporary;

/// A graph's files, and how the user wants them read.
pub struct Source {
    files: Files,
    settings: Settings,
    pub format: Option<Format>,
    /// Its name among the stored graphs.
    pub label: String,
    /// The note that says which file was taken, if a folder has others.
    pub choice: Option<String>,
    /// A pipe's content, which must be read twice: once for its checksum.
    _copy: Option<File>,
}

impl Source {
    /// A file, a folder or a pipe. A pipe is copied to `scratch`.
    pub fn open(path: &Path, settings: &Settings, scratch: &Path) -> Result<Self> {
        if path.is_file() || path.is_dir() {
            return Self::on_disk(path, settings);
        }
        let mut pipe = File::open(path).map_err(|error| Error::reading(path, error))?;
        Self::piped(path.display().to_string(), &mut pipe, settings, scratch)
    }

    /// A file or a folder. No content is read yet.
    pub fn on_disk(path: &Path, settings: &Settings) -> Result<Self> {
        if path.is_file() {
            return Ok(Self::new(Files::at(path), settings));
        }
        let paths = parts::list(path).map_err(|error| Error::reading(path, error))?;
        let member = |path: PathBuf| Member { name: path.display().to_string(), path };
        let members: Vec<_> = paths.into_iter().map(member).collect();
        let names: Vec<_> = members.iter().map(|member| member.name.clone()).collect();
        let files = Files::among(&members, &names, settings.member.as_deref());
        let files = files.map_err(|cause| Error::reading(path, cause))?;
        let candidates = names.iter().filter(|name| !is_aside(name)).count();
        let is_guess = settings.member.is_none() && candidates > files.all().count();
        let chosen = files.main.path.file_name().unwrap_or_default();
        let choice = is_guess.then(|| choice_note(&chosen.to_string_lossy()));
        let mut source = Self { choice, ..Self::new(files, settings) };
        if !source.files.parts.is_empty() {
            source.label = path.display().to_string();
        }
        Ok(source)
    }

    pub fn standard_input(settings: &Settings, scratch: &Path) -> Result<Self> {
        if std::io::stdin().is_terminal() {
            say!("reading the graph from the terminal; end it with Ctrl-D");
        }
        Self::piped("standard input".to_owned(), &mut std::io::stdin(), settings, scratch)
    }

    fn piped(
        name: String,
        pipe: &mut dyn Read,
        settings: &Settings,
        scratch: &Path,
    ) -> Result<Self> {
        let copy = copy_to(scratch, pipe, &name)?;
        let main = Member { name, path: format!("/proc/self/fd/{}", copy.as_raw_fd()).into() };
        Ok(Self { _copy: Some(copy), ..Self::new(Files::only(main), settings) })
    }

    fn new(files: Files, settings: &Settings) -> Self {
        let (label, settings) = (files.main.name.clone(), settings.clone());
        Self { files, settings, format: None, label, choice: None, _copy: None }
    }

    /// Its properties, if it has those of LDBC Graphalytics.
    pub fn data_set(&self) -> Result<Option<DataSet>> {
        let is_edges = split_name(self.name()).1 == "e";
        let Some(file) = self.files.properties.clone().filter(|_| is_edges) else {
            return Ok(None);
        };
        Ok(Some(DataSet { file, properties: self.files.read_properties()? }))
    }

    /// Its name in messages.
    pub fn name(&self) -> &str {
        &self.files.main.name
    }

    /// The part of its name that can decide its format.
    pub fn file_name(&self) -> String {
        base_name(self.name())
    }

    /// Every file that the graph depends on.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.all().map(|member| member.path.as_path())
    }

    /// Reads the graph, with `scratch` for what must be unpacked first.
    pub fn read(&self, collector: &mut Collector, scratch: &Path) -> Result<(Format, Parsed)> {
        let main = &self.files.main;
        let content = main.open()?;
        let is_archive = is_zip(&content.head) || is_tar(&content.head);
        if !is_archive || self.binary_format(&self.files, &content.head, scratch)?.is_some() {
            let read = self.read_files(&self.files, content, collector, scratch);
            return read.map_err(|fault| main.error(fault));
        }
        let folder = Temporary::folder_in(scratch)?;
        let member = self.settings.member.as_deref();
        let wanted =
            |name: &str| member.is_some_and(|member| name.ends_with(member)) || !is_aside(name);
        let mut unpacked = Unpacked::new(folder.path(), &wanted);
        let result = match is_zip(&content.head) {
            true => unpacked.zip(&seekable(main, scratch)?),
            false => unpacked.tar(content.stream),
        };
        result.map_err(|error| copy_error(scratch, &main.name, error))?;
        let files = Files::among(&unpacked.members, &unpacked.names, member);
        let mut files = files.map_err(|cause| main.error(cause))?;
        let chosen = files.main.name.clone();
        files.all_mut().for_each(|member| member.name = format!("{}/{}", main.name, member.name));
        let read = self.read_files(&files, files.main.open()?, collector, scratch);
        let (format, mut parsed) = read.map_err(|fault| files.main.error(fault))?;
        if member.is_none() && unpacked.members.len() > files.all().count() {
            parsed.notes.push(choice_note(&chosen));
        }
        Ok((format, parsed))
    }

    fn binary_format(&self, files: &Files, head: &[u8], scratch: &Path) -> Result<Option<Format>> {
        let main = &files.main;
        if !is_zip(head) {
            return Ok(detect::binary_format(head, &main.name, &files.read_properties()?));
        }
        detect::zipped_format(&seekable(main, scratch)?).map_err(|cause| main.error(cause))
    }

    fn read_files(
        &self,
        files: &Files,
        content: Content,
        collector: &mut Collector,
        scratch: &Path,
    ) -> Result<(Format, Parsed), Fault> {
        use Format::{Arrow, Galois, GaloisFloat, GaloisInteger, Numpy, Parquet, Workbook};
        let (main, settings) = (&files.main, &self.settings);
        let binary = self.binary_format(files, &content.head, scratch)?;
        // A shape, such as ratings, says how to read a table of any kind.
        let shape = self.format.filter(|format| format.is_shape());
        let table = binary.filter(|format| matches!(format, Parquet | Arrow | Workbook | Numpy));
        let given = shape.and(table).or(self.format).or(binary);
        if !files.parts.is_empty() && binary.is_some() && !matches!(given, Some(Parquet | Arrow)) {
            bail!("only text, Parquet and Arrow can be read in parts; --member picks one file");
        }
        let file = || seekable(main, scratch);
        let mut format = given.unwrap_or(Format::Edges);
        let parsed = match format {
            Format::Gap => gap::read(&main.name, &file()?, collector)?,
            Format::Gbbs => gbbs::read(&content.head, &file()?, collector)?,
            Galois | GaloisInteger | GaloisFloat => {
                galois::read(&content.head, &file()?, format, collector)?
            }
            Format::WebGraph => {
                webgraph::read(&main.name, content.stream, &files.read_properties()?, collector)?
            }
            Parquet | Arrow => {
                let open = if format == Parquet { parquet::open } else { arrow::open };
                let parts: Vec<_> = files.all().collect();
                let open = |part: &Member| open(seekable(part, scratch)?);
                columnar::read(&parts, open, settings, shape, collector)?
            }
            Numpy => numpy::read(main, file()?, settings, shape, collector)?,
            Format::Scipy => numpy::read_sparse(main, &file()?, scratch, collector)?,
            Workbook => workbook::read(&main.name, &file()?, settings, shape, scratch, collector)?,
            _ => {
                let parsed;
                (format, parsed) = self.read_text(files, content, collector)?;
                parsed
            }
        };
        if let Some(flag) = settings.first_unused_by(format) {
            bail!("--{flag} does not apply to the {} format", format.name());
        }
        let weighted = parsed.weighted && !settings.wants_no_weights();
        Ok((format, Parsed { weighted, ..parsed }))
    }

    fn read_text(
        &self,
        files: &Files,
        content: Content,
        collector: &mut Collector,
    ) -> Result<(Format, Parsed), Fault> {
        let settings = &self.settings;
        let open = |member: &Member| Text::new(&member.name, member.open()?.stream, settings);
        let reopen = || {
            if files.parts.is_empty() {
                return open(&files.main);
            }
            let starts = Starts::default();
            let joined = Joined::new(files.all().cloned().collect(), starts.clone());
            let mut text = Text::new(&self.label, Box::new(joined), settings)?;
            text.starts = starts;
            Ok(text)
        };
        let text = match files.parts.is_empty() {
            true => Text::new(&files.main.name, content.stream, settings)?,
            false => reopen()?,
        };
        let (mut notes, verbatim) = (Vec::new(), verbatim::declared(&text, settings));
        let (given, settings) = match &verbatim {
            Some((format, settings)) => (self.format.or(Some(*format)), settings),
            None => (self.format, settings),
        };
        let format = detect::text_format(&text, &content.head, files, given, settings, &mut notes)?;
        let mut parsed = match (format, network::parser(format)) {
            (_, Some(parse)) => network::read(text, reopen, parse, settings, collector)?,
            (Format::Konect, _) => konect::read(text, collector)?,
            (Format::Graphalytics, _) => {
                let vertices = files.vertices.as_ref().map(open).transpose()?;
                graphalytics::read(text, vertices, &files.read_properties()?, collector)?
            }
            (Format::Adjacency, _) => adjacency::read(text, settings, collector)?,
            (Format::Dimacs, _) => dimacs::read(text, collector)?,
            (Format::MatrixMarket, _) => matrix_market::read(text, collector)?,
            (Format::Metis, _) => metis::read(text, collector)?,
            (Format::Ligra, _) => ligra::read(text, reopen, collector)?,
            _ => return Ok(table::read(text, settings, given, collector)?),
        };
        parsed.notes.append(&mut notes);
        Ok((format, parsed))
    }
}

fn choice_note(chosen: &str) -> String {
    format!("{chosen} is read as the graph; --member picks another file")
}

/// The content as a file, for formats that are not read from start to end.
fn seekable(member: &Member, scratch: &Path) -> Result<File> {
    let mut content = member.open()?;
    match content.was_compressed {
        true => copy_to(scratch, &mut content.stream, &member.name),
        false => File::open(&member.path).map_err(|error| member.error(error)),
    }
}

/// The copy has no name, so nothing is left of it however the process ends.
fn copy_to(folder: &Path, stream: &mut dyn Read, name: &str) -> Result<File> {
    let mut copy = tempfile::tempfile_in(folder).map_err(|error| Error::writing(folder, error))?;
    let copied = std::io::copy(stream, &mut copy).and_then(|_| copy.rewind());
    copied.map(|()| copy).map_err(|error| copy_error(folder, name, error))
}
