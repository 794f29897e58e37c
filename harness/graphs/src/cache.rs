//! The folder of stored graphs, each named by a hash of its source's content and settings.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::Duration;

use cachewalk_base::error::{Error, Exit, Result};
use cachewalk_base::say;
use xxhash_rust::xxh3::xxh3_128;

use crate::build::{Budget, Build, Collector};
use crate::catalogue::Entry;
use crate::read::{Format, IdKind, Settings, Source};
use crate::reference::{GraphRef, Origin};
use crate::stored::{Contents, DESCRIPTION, Lock, Meta, Parallel, Stored, summarise};
use crate::temporary::remove;

/// Part of every key. Raise it when a reader comes to read some file differently.
const READER_REVISION: u32 = 6;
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

    /// A catalogue graph's file, in `$CACHEWALK_DATA` or among the downloads.
    pub fn file_of(&self, entry: &Entry) -> Option<PathBuf> {
        let data = std::env::var_os("CACHEWALK_DATA").filter(|path| !path.is_empty());
        let folders = data.map(PathBuf::from).into_iter().chain([self.downloads()]);
        folders.map(|folder| folder.join(entry.file)).find(|path| path.is_file())
    }

    /// See [`store`](crate::store).
    pub fn store(&self, graph: &GraphRef, memory_limit: Option<u64>) -> Result<Stored> {
        self.store_within(graph, Budget::new(memory_limit)).map_err(|mut error| {
            if error.exit == Exit::Failed {
                error.message += "; the cache needs a folder that you can write, on a disk with \
                                  room: set CACHEWALK_CACHE, or run `cachewalk graph clear`";
            }
            error
        })
    }

    fn store_within(&self, graph: &GraphRef, budget: Budget) -> Result<Stored> {
        let refuse_parallel = |made_with| match graph.reader.parallel {
            Some(rule) if rule != made_with => {
                let cause = "--parallel applies to files, whose edges are not yet merged";
                Err(Error::input(format!("{}: {cause}", graph.source)))
            }
            _ => Ok(()),
        };
        match graph.origin()? {
            Origin::Generator(recipe) => {
                refuse_parallel(Parallel::Least)?;
                let name = recipe.to_string();
                self.find_or_build(graph, &name, &name, |folder| {
                    let build = Build { graph, folder, budget };
                    Ok(("generator", build.generated(&*recipe.generator())?))
                })
            }
            Origin::File(path) if path.join(DESCRIPTION).exists() => {
                let stored = Stored::open(std::path::absolute(&path).unwrap_or(path))?;
                refuse_parallel(stored.contents().parallel)?;
                self.open_in_place(graph, stored, budget)
            }
            Origin::File(path) => {
                self.parse(graph, Source::open(&path, &graph.reader, &self.writable()?)?, budget)
            }
            Origin::StandardInput => {
                self.parse(graph, Source::standard_input(&graph.reader, &self.writable()?)?, budget)
            }
            Origin::Catalogue(entry) => {
                let (name, advice) = (entry.name, entry.by_hand(&self.downloads()));
                let cause = format!("{name} is not downloaded: run `cachewalk graph fetch {name}`");
                let path =
                    self.file_of(entry).ok_or(Error::input(format!("{cause}, or {advice}")))?;
                self.store_entry(entry, &path, graph, budget)
            }
        }
    }

    /// Stores a catalogue graph from the file at `path`, and checks its counts.
    pub(crate) fn store_entry(
        &self,
        entry: &Entry,
        path: &Path,
        graph: &GraphRef,
        budget: Budget,
    ) -> Result<Stored> {
        let mut graph = graph.clone();
        graph.undirected |= entry.undirected;
        graph.reader.ids = if entry.text_ids { Some(IdKind::Text) } else { graph.reader.ids };
        let mut source = Source::on_disk(path, &graph.reader)?;
        source.label = entry.name.to_owned();
        let stored = self.parse(&graph, source, budget)?;
        entry.check(&stored, path).map(|()| stored)
    }

    /// A stored graph that the user named by its folder. Seeded weights go to a copy in the cache.
    fn open_in_place(&self, graph: &GraphRef, stored: Stored, budget: Budget) -> Result<Stored> {
        stored.verify()?;
        if graph.weights.is_some() {
            let (cleaning, notes) = (stored.cleaning(), stored.notes());
            let identity = format!("stored {} {cleaning:?} {notes:?}", stored.checksum());
            self.find_or_build(graph, &graph.source, &identity, |folder| {
                Ok(("stored", Build { graph, folder, budget }.reweighed(&stored)?))
            })
        } else if graph.undirected && stored.shape().directed {
            let cause = "a stored graph cannot be made undirected; `graph convert` it first";
            Err(Error::reading(stored.path(), cause))
        } else {
            Ok(stored)
        }
    }

    /// The folder of graphs, created if need be.
    fn writable(&self) -> Result<PathBuf> {
        let folder = self.graphs();
        fs::create_dir_all(&folder).map_err(|error| Error::writing(&folder, error)).map(|()| folder)
    }

    fn parse(&self, graph: &GraphRef, mut source: Source, budget: Budget) -> Result<Stored> {
        source.format =
            graph.format.as_deref().map(Format::named).transpose().map_err(Error::input)?;
        let settings = Settings { parallel: None, ..graph.reader.clone() };
        let identity = || -> Result<String> {
            let describe = |path: &Path| {
                let summary = File::open(path).and_then(|file| summarise(&file));
                summary.map(|s| (s.bytes, s.checksum)).map_err(|error| Error::reading(path, error))
            };
            let files = source.paths().map(describe).collect::<Result<Vec<_>>>()?;
            // Notes are stored with the graph, and the file named alone must not share this one.
            let name = (source.file_name(), &source.choice);
            let parts = (READER_REVISION, name, files, &graph.format, &settings);
            serde_json::to_string(&parts).map_err(Error::failed)
        };
        let before = identity()?;
        self.find_or_build(graph, &source.label, &before, |folder| {
            let mut collector = Collector::new(folder, budget);
            let (format, mut parsed) = source.read(&mut collector, folder)?;
            parsed.notes.extend(source.choice.clone());
            if identity()? != before {
                let cause = format!("{}: it changed while being read", source.name());
                return Err(Error::input(cause));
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
            let seed = graph.weight_seed.filter(|&seed| seed != 1);
            changes.extend(seed.map(|seed| format!(" --weight-seed {seed}")));
        }
        let rule = graph.reader.parallel.filter(|&rule| rule != Parallel::Least);
        changes.extend(rule.map(|rule| format!(" --parallel {}", rule.name())));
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
        let lock = Lock::take(&path)?;
        // Whoever held the lock may have built it.
        match open() {
            Ok(stored) => return Ok(stored),
            Err(error) if path.exists() => say!("warning: {error}; rebuilding it"),
            Err(_) => {}
        }
        progress.set_message(format!("storing {name}"));
        progress.enable_steady_tick(Duration::from_millis(200));
        lock.publish(&path, |folder| {
            let (format, contents) = build(folder)?;
            Meta { source: format!("{name}{changes}"), format: format.to_owned(), contents }
                .write(folder)
        })?;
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

    /// Removes one of the [`entries`](Self::entries) once nobody is building it, unless a process has
    /// it open. Returns whether it did.
    pub fn remove(&self, entry: &Path) -> Result<bool> {
        let _lock = Lock::take(entry)?;
        let description = File::options().append(true).open(entry.join(DESCRIPTION));
        match description.as_ref().map(File::try_lock) {
            Ok(Err(fs::TryLockError::WouldBlock)) => Ok(false),
            _ => remove(entry).map(|()| true).map_err(|error| Error::writing(entry, error)),
        }
    }
}
