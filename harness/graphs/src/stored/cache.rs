//! The folder of stored graphs, each named by a hash of its source's content and settings.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::Duration;

use cachewalk_base::error::{Error, Result};
use cachewalk_base::say;
use tempfile::TempDir;
use xxhash_rust::xxh3::xxh3_128;

use super::meta::{self, Contents, Meta};
use super::{Stored, array};
use crate::GraphRef;
use crate::build::{Budget, Build, Collector};
use crate::catalogue::{self, Entry};
use crate::read::Source;
use crate::reference::Origin;

/// Part of every key. Raise it when a reader comes to read some file differently.
const READER_REVISION: u32 = 5;
const KEY_DIGITS: usize = 32;

/// Where stored graphs and downloads live.
#[derive(Clone, Debug)]
pub struct Cache {
    root: PathBuf,
    /// Whether a graph that it lacks is built, or is an error.
    builds: bool,
}

impl Cache {
    pub fn at(root: impl Into<PathBuf>) -> Self {
        Self { root: root.into(), builds: true }
    }

    /// The same cache, in which [`store`](Self::store) only finds what is stored already.
    pub fn without_building(&self) -> Self {
        Self { builds: false, ..self.clone() }
    }

    /// `$CACHEWALK_CACHE`, or `cachewalk` in the user's cache folder.
    pub fn from_environment() -> Result<Self> {
        cachewalk_base::cache_folder().map(Self::at)
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn graphs(&self) -> PathBuf {
        self.root.join("graphs")
    }

    pub fn downloads(&self) -> PathBuf {
        self.root.join("downloads")
    }

    /// See [`store`](crate::store).
    pub fn store(&self, graph: &GraphRef, memory_limit: Option<u64>) -> Result<Stored> {
        let budget = Budget::new(memory_limit);
        match graph.origin()? {
            Origin::Generator(recipe) => {
                let name = recipe.to_string();
                self.writable().and_then(|_| {
                    self.find_or_build(graph, &name, &name, |folder| {
                        let build = Build { graph, folder, budget };
                        Ok(("generator", build.generated(&*recipe.generator())?))
                    })
                })
            }
            Origin::File(path) if path.join(meta::FILE).exists() => {
                self.open_in_place(graph, &path, budget)
            }
            Origin::File(path) => {
                self.parse(graph, &Source::open(&path, graph, &self.writable()?)?, budget)
            }
            Origin::StandardInput => {
                self.parse(graph, &Source::standard_input(graph, &self.writable()?)?, budget)
            }
            Origin::Catalogue(entry) => {
                self.store_entry(entry, &catalogue::locate(entry, self)?, graph, memory_limit)
            }
        }
    }

    /// Stores a catalogue graph from the file at `path`, and checks its counts.
    pub fn store_entry(
        &self,
        entry: &Entry,
        path: &Path,
        graph: &GraphRef,
        memory_limit: Option<u64>,
    ) -> Result<Stored> {
        let graph = entry.settings(graph);
        let source = Source::open(path, &graph, &self.writable()?)?.listed_as(entry.name);
        let stored = self.parse(&graph, &source, Budget::new(memory_limit))?;
        entry.check(&stored, path).map(|()| stored)
    }

    /// A stored graph that the user named by its folder. Seeded weights go to a copy in the cache.
    fn open_in_place(&self, graph: &GraphRef, path: &Path, budget: Budget) -> Result<Stored> {
        let folder = std::path::absolute(path).map_err(|error| Error::reading(path, error))?;
        let stored = Stored::open(folder)?;
        stored.verify()?;
        if graph.weights.is_some() {
            self.writable()?;
            let identity = format!(
                "stored {} {:?} {:?}",
                stored.checksum(),
                stored.cleaning(),
                stored.notes()
            );
            self.find_or_build(graph, &graph.source, &identity, |folder| {
                Ok(("stored", Build { graph, folder, budget }.reweighed(&stored)?))
            })
        } else if graph.undirected && stored.shape().directed {
            Err(Error::reading(
                path,
                "a stored graph cannot be made undirected; `graph convert` it first",
            ))
        } else {
            Ok(stored)
        }
    }

    /// The folder of graphs, created if need be.
    fn writable(&self) -> Result<PathBuf> {
        let folder = self.graphs();
        let advise = |error| {
            Error::writing(&folder, format!("{error}; set CACHEWALK_CACHE to another folder"))
        };
        fs::create_dir_all(&folder).map_err(advise).map(|()| folder)
    }

    fn parse(&self, graph: &GraphRef, source: &Source, budget: Budget) -> Result<Stored> {
        let identity = || -> Result<String> {
            let describe = |path: &Path| {
                let summary = File::open(path).and_then(|file| array::summarise(&file));
                summary.map(|s| (s.bytes, s.checksum)).map_err(|error| Error::reading(path, error))
            };
            let files = source.paths().map(describe).collect::<Result<Vec<_>>>()?;
            // Notes are stored with the graph, and the file named alone must not share this one.
            let name = (source.file_name(), source.choice());
            let parts = (READER_REVISION, name, files, &graph.format, &graph.reader);
            serde_json::to_string(&parts).map_err(Error::failed)
        };
        let before = identity()?;
        self.find_or_build(graph, source.label(), &before, |folder| {
            let mut collector = Collector::new(folder, budget);
            let (format, mut parsed) = source.read(&mut collector, folder)?;
            parsed.notes.extend(source.choice().map(str::to_owned));
            if identity()? != before {
                return Err(Error::input(format!(
                    "{}: it changed while being read",
                    source.name()
                )));
            }
            Ok((format.name(), Build { graph, folder, budget }.parsed(collector, parsed)?))
        })
    }

    fn find_or_build(
        &self,
        graph: &GraphRef,
        name: &str,
        identity: &str,
        build: impl FnOnce(&Path) -> Result<(&'static str, Contents)>,
    ) -> Result<Stored> {
        let mut changes = if graph.undirected { " --undirected" } else { "" }.to_owned();
        if let Some((low, high)) = graph.weights {
            changes += &format!(" --weights {low}..{high}");
            changes.extend(
                graph
                    .weight_seed
                    .filter(|&seed| seed != 1)
                    .map(|seed| format!(" --weight-seed {seed}")),
            );
        }
        let key = xxh3_128(format!("{identity}{changes}").as_bytes());
        let path = self.graphs().join(format!("{key:0KEY_DIGITS$x}"));
        let open = || {
            // The same content may have been stored from another path.
            let stored = Stored::open(&path)?.named(name);
            stored.verify().map(|()| stored)
        };
        if let found @ Ok(_) = open() {
            return found;
        } else if !self.builds {
            return Err(Error::input(format!("{name} is not stored")));
        }
        let progress =
            indicatif::ProgressBar::new_spinner().with_finish(indicatif::ProgressFinish::AndClear);
        let _lock = Lock::take(&path)?;
        // Whoever held the lock may have built it.
        match open() {
            Ok(stored) => return Ok(stored),
            Err(error) if path.exists() => say!("warning: {error}; rebuilding it"),
            Err(_) => {}
        }
        progress.set_message(format!("storing {name}"));
        progress.enable_steady_tick(Duration::from_millis(200));
        let partial = partial_folder(&path)?;
        let (format, contents) = build(partial.path())?;
        Meta { source: format!("{name}{changes}"), format: format.to_owned(), contents }
            .write(partial.path())?;
        publish(partial, &path)?;
        Stored::open(&path).map(|stored| stored.named(name))
    }

    /// The folder of every stored graph, sound or not, and of every unfinished one.
    pub fn entries(&self) -> Result<Vec<PathBuf>> {
        let is_ours = |path: &PathBuf| {
            let key = path.file_stem().and_then(|stem| stem.to_str()).unwrap_or("");
            path.is_dir() && key.len() == KEY_DIGITS && key.bytes().all(|b| b.is_ascii_hexdigit())
        };
        let mut paths: Vec<_> = match fs::read_dir(self.graphs()) {
            Ok(entries) => entries.flatten().map(|entry| entry.path()).filter(is_ours).collect(),
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => Vec::new(),
            Err(error) => return Err(Error::reading(&self.graphs(), error)),
        };
        paths.sort();
        Ok(paths)
    }

    /// Removes one of the [`entries`](Self::entries), once nobody is building it.
    pub fn remove(&self, entry: &Path) -> Result<()> {
        let _lock = Lock::take(entry)?;
        remove_any(entry)
    }
}

/// The right to write `path`, among processes.
pub struct Lock {
    path: PathBuf,
    _held: cachewalk_base::lock::Lock,
}

impl Lock {
    pub fn take(guarded: &Path) -> Result<Self> {
        let path = guarded.with_extension("lock");
        let held = cachewalk_base::lock::Lock::take(&path)
            .map_err(|error| Error::writing(&path, error))?;
        Ok(Self { path, _held: held })
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

/// An empty folder to build `path` in, while holding its lock. Removes what killed builds left.
pub fn partial_folder(path: &Path) -> Result<TempDir> {
    let parent = path.parent().unwrap_or(path);
    let prefix = format!("{}.partial-", path.file_name().unwrap_or_default().display());
    for entry in fs::read_dir(parent).into_iter().flatten().flatten() {
        if entry.file_name().to_string_lossy().starts_with(&prefix) {
            remove_any(&entry.path())?;
        }
    }
    tempfile::Builder::new()
        .prefix(&prefix)
        .tempdir_in(parent)
        .map_err(|error| Error::writing(parent, error))
}

/// Gives a finished folder its name.
pub fn publish(partial: TempDir, path: &Path) -> Result<()> {
    remove_any(path)?;
    fs::rename(partial.path(), path).map_err(|error| Error::writing(path, error))
}

fn remove_any(path: &Path) -> Result<()> {
    match if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) } {
        Err(error) if error.kind() != std::io::ErrorKind::NotFound => {
            Err(Error::writing(path, error))
        }
        _ => Ok(()),
    }
}
