//! How a user names a graph, in a spec or on the command line.

use std::path::PathBuf;

use cachewalk_base::error::{Error, Result, suggestion};
use serde::{Deserialize, Serialize};

use super::catalogue::{self, Entry};
use super::generate::Recipe;
use super::read::{DataSet, Settings, Source, parse_flag};
use crate::stored::{DESCRIPTION, Parallel};

/// A graph, and how to read it.
#[derive(clap::Args, Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct GraphRef {
    /// A file, `-` for standard input, a catalogue name, or a generator such as kron:scale=20
    #[arg(id = "graph", value_name = "GRAPH")]
    pub source: String,
    /// The folder that a relative path starts from.
    #[arg(skip)]
    pub base: PathBuf,
    /// Read every edge as going both ways
    #[arg(long)]
    pub undirected: bool,
    /// Replace the weights by seeded whole numbers in this range, both ends included
    #[arg(long, value_name = "LOW..HIGH", value_parser = parse_weights)]
    pub weights: Option<(u32, u32)>,
    /// The seed of --weights [default: 1]
    #[arg(long, value_name = "SEED", requires = "weights")]
    pub weight_seed: Option<u64>,
    /// The file's format, where its content and name do not tell
    #[arg(long, value_parser = parse_format)]
    pub format: Option<String>,
    #[command(flatten)]
    pub reader: Settings,
}

/// What a [`GraphRef`]'s source turned out to be.
pub(super) enum Origin {
    Generator(Recipe),
    File(PathBuf),
    Catalogue(&'static Entry),
    StandardInput,
}

impl GraphRef {
    /// The keys that [`set`](Self::set) takes.
    #[rustfmt::skip]
    pub const KEYS: &[&str] = &[
        "source", "undirected", "weights", "weight_seed", "format", "columns", "header", "delimiter",
        "decimal", "ids", "encoding", "member", "missing", "comments", "weight_from", "parallel",
    ];

    /// A source with every setting at its default.
    pub fn new(source: impl Into<String>) -> Self {
        Self { source: source.into(), ..Self::default() }
    }

    /// Sets one key of a spec's graph entry.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        match key {
            "source" => self.source = value.to_owned(),
            "undirected" => self.undirected = parse_flag(key, value)?,
            "weights" => self.weights = Some(parse_weights(value)?),
            "weight_seed" => {
                let bad = |_| format!("`weight_seed` takes a whole number, not `{value}`");
                self.weight_seed = Some(value.trim().parse().map_err(bad)?);
            }
            "format" => self.format = Some(parse_format(value)?),
            _ if Self::KEYS.contains(&key) => self.reader.set(key, value)?,
            _ => {
                let hint = suggestion(key, Self::KEYS.iter().copied());
                return Err(format!("unknown key `{key}`{hint}"));
            }
        }
        Ok(())
    }

    /// Checks, without reading it, that the source is a sound generator, a file or a catalogue
    /// name.
    pub fn validate(&self) -> Result<()> {
        self.origin().map(drop)
    }

    /// Whether the source starts with a generator's name.
    pub fn is_generator(&self) -> bool {
        Recipe::parse(&self.source).is_some()
    }

    /// Has a file's parallel edges merge to their greatest weight, as widest paths need, unless the
    /// user chose a rule. A generator's and a stored graph's edges are merged already.
    pub fn prefer_greatest_weights(&mut self) {
        let is_unmerged = match self.origin() {
            Ok(Origin::File(path)) => !path.join(DESCRIPTION).exists(),
            origin => matches!(origin, Ok(Origin::StandardInput | Origin::Catalogue(_))),
        };
        self.reader.parallel = self.reader.parallel.or(is_unmerged.then_some(Parallel::Greatest));
    }

    /// The path that the source names, if it is one, and every file that is read with it.
    pub fn paths(&self) -> Vec<PathBuf> {
        let Ok(Origin::File(path)) = self.origin() else { return Vec::new() };
        let source = Source::on_disk(&path, &self.reader);
        source.iter().flat_map(Source::paths).map(PathBuf::from).chain([path]).collect()
    }

    /// The Graphalytics data set that the source is, if it lies unpacked on disk.
    pub fn data_set(&self) -> Result<Option<DataSet>> {
        match self.origin()? {
            Origin::File(path)
                if path.is_file() || path.is_dir() && !path.join(DESCRIPTION).exists() =>
            {
                Source::on_disk(&path, &self.reader)?.data_set()
            }
            _ => Ok(None),
        }
    }

    pub(super) fn origin(&self) -> Result<Origin> {
        let (source, path) = (self.source.as_str(), self.base.join(&self.source));
        if source == "-" {
            return Ok(Origin::StandardInput);
        } else if source.is_empty() {
            return Err(Error::input("the graph's source is empty"));
        }
        let entry = catalogue::find(source);
        let missing = match path.metadata() {
            Ok(found) if found.is_dir() && entry.is_some() => String::new(),
            Ok(_) => return Ok(Origin::File(path)),
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => String::new(),
            Err(error) => error.to_string(),
        };
        if let Some(entry) = entry {
            Ok(Origin::Catalogue(entry))
        } else if let Some(recipe) = Recipe::parse(source) {
            let recipe = recipe.map_err(|cause| Error::input(format!("{source}: {cause}")))?;
            Ok(Origin::Generator(recipe))
        } else if let Some(file) = super::read::with_known_extension(&path) {
            Ok(Origin::File(file))
        } else if missing.is_empty() {
            let word = source.split(':').next().unwrap_or(source);
            let names = catalogue::ENTRIES.iter().map(|entry| entry.name).chain(Recipe::names());
            let hint =
                if word.contains(['/', '.']) { String::new() } else { suggestion(word, names) };
            Err(Error::reading(&path, format!("no such file, generator or catalogue name{hint}")))
        } else {
            Err(Error::reading(&path, missing))
        }
    }
}

fn parse_format(name: &str) -> Result<String, String> {
    super::read::Format::named(name).map(|format| format.name().to_owned())
}

fn parse_weights(text: &str) -> Result<(u32, u32), String> {
    let ends = text.split_once("..=").or_else(|| text.split_once(".."));
    let ends =
        ends.and_then(|(low, high)| Some((low.trim().parse().ok()?, high.trim().parse().ok()?)));
    let range = format!("a rising range within 0..{}, such as 1..19", u32::MAX);
    ends.filter(|(low, high)| low <= high).ok_or(format!("`weights` takes {range}, not `{text}`"))
}

/// The arguments of every command that takes a graph.
#[derive(clap::Args, Clone, Debug)]
pub struct GraphArgs {
    #[command(flatten)]
    graph: GraphRef,
}

impl GraphArgs {
    pub fn to_ref(&self) -> GraphRef {
        self.graph.clone()
    }
}
