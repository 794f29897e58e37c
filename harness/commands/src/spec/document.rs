//! Finding and reading the text of specs: files, folders, bundled experiments and manifests.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Component, Path, PathBuf};

use cachewalk_base::error::{Error, Result, suggestion};
use cachewalk_base::say;
use serde::de::IgnoredAny;

use super::node::{Content, Node};
use super::{bundled, yaml};
use crate::results::{Build, ExperimentRecord, MANIFEST, Manifest, files};

/// A spec as it was written.
#[derive(Default)]
pub struct Document {
    /// What messages call it.
    pub origin: String,
    /// The experiment's name, unless it gives one.
    pub default_name: String,
    /// The folder that its paths start from.
    pub base: PathBuf,
    pub tree: Node,
    /// As the manifest records them.
    pub source: Option<String>,
    pub bundled: Option<bool>,
}

/// The specs that one argument of `cachewalk run` stands for.
pub struct Found {
    pub documents: Vec<Document>,
    /// The run to repeat, if they come from its manifest.
    pub earlier: Option<Manifest>,
}

pub fn find(argument: &Path) -> Result<Found> {
    let fresh = |documents| Ok(Found { documents, earlier: None });
    if argument.is_dir() {
        return match specs_in(argument)? {
            files if !files.is_empty() => {
                fresh(files.iter().map(|file| Document::read(file)).collect::<Result<_>>()?)
            }
            _ if argument.join(MANIFEST).exists() => repeat(&argument.join(MANIFEST)),
            // A folder such as `peers` must not hide the bundled experiment of its name.
            _ => match bundled(&argument.to_string_lossy())? {
                documents if !documents.is_empty() => fresh(documents),
                _ => Err(Error::reading(argument, "this folder holds no .yaml spec")),
            },
        };
    }
    if argument.exists() {
        let keys = || {
            let file = std::io::BufReader::new(fs::File::open(argument).ok()?);
            serde_json::from_reader::<_, BTreeMap<String, IgnoredAny>>(file).ok()
        };
        let is_manifest = argument.ends_with(MANIFEST)
            || argument.is_file() && keys().is_some_and(|keys| keys.contains_key("format_version"));
        return if is_manifest { repeat(argument) } else { fresh(vec![Document::read(argument)?]) };
    }
    let name = argument.to_string_lossy();
    match bundled(&name)? {
        documents if !documents.is_empty() => fresh(documents),
        _ if bundled::is_like_a_figure(&name) => fresh(of_figure(&name)?),
        _ => {
            let names = bundled::names();
            let (list, nearest) = (names.join(", "), suggestion(&name, names.iter().copied()));
            let cause = format!("no such file, nor a bundled experiment ({list}){nearest}");
            Err(Error::reading(argument, cause))
        }
    }
}

fn specs_in(dir: &Path) -> Result<Vec<PathBuf>> {
    let paths = fs::read_dir(dir).and_then(|files| files.map(|file| Ok(file?.path())).collect());
    let mut paths: Vec<PathBuf> = paths.map_err(|cause| Error::reading(dir, cause))?;
    let hidden =
        |path: &Path| path.file_name().is_some_and(|n| n.as_encoded_bytes().starts_with(b"."));
    paths.retain(|path| {
        !hidden(path) && path.extension().is_some_and(|e| e == "yaml" || e == "yml")
    });
    paths.sort();
    Ok(paths)
}

fn repeat(path: &Path) -> Result<Found> {
    let manifest = Manifest::read(path)?;
    let whole = std::path::absolute(path).map_err(|cause| Error::reading(path, cause))?;
    let document = |experiment: &ExperimentRecord| {
        let mut spec = experiment.spec.as_object().cloned().unwrap_or_default();
        let shown = [("figures", &experiment.figures), ("claims", &experiment.claims)];
        let shown = shown.into_iter().filter(|(_, value)| !value.is_null());
        spec.extend(shown.map(|(key, value)| (key.to_owned(), value.clone())));
        Document {
            origin: format!("{}: experiment `{}`", path.display(), experiment.name),
            default_name: experiment.name.clone(),
            base: match experiment.base.clone().unwrap_or_default() {
                packed if packed.starts_with(files::INPUTS) => whole.with_file_name(packed),
                base => base,
            },
            source: experiment.source.clone(),
            bundled: experiment
                .bundled
                .filter(|_| manifest.build_identity == Build::current().identity()),
            tree: Node::from_json(&spec.into()),
        }
    };
    match manifest.experiments.iter().map(document).collect::<Vec<_>>() {
        documents if documents.is_empty() => Err(Error::reading(path, "it lists no experiment")),
        documents => Ok(Found { documents, earlier: Some(manifest) }),
    }
}

fn bundled(name: &str) -> Result<Vec<Document>> {
    let document = |(path, text): (&str, &str)| {
        let origin = format!("experiments/{path}.yaml");
        let tree = yaml::parse(text).map_err(|mistake| mistake.in_file(&origin))?;
        let default_name = path.rsplit('/').next().unwrap_or(path).to_owned();
        let (source, bundled) = (Some(format!("bundled {path}")), Some(true));
        Ok(Document { origin, default_name, base: PathBuf::new(), tree, source, bundled })
    };
    bundled::named(name).map(document).collect()
}

/// The bundled specs that draw a paper's figure, each kept to that figure.
fn of_figure(id: &str) -> Result<Vec<Document>> {
    let mut documents = Vec::new();
    for spec in bundled::specs_of_figure(id)? {
        documents.extend(bundled(spec)?);
    }
    for keys in documents.iter_mut().filter_map(|document| document.tree.map_mut()) {
        keys.insert(bundled::ONLY_FIGURES.to_owned(), Node::from_json(&vec![id].into()));
    }
    Ok(documents)
}

impl Document {
    /// Adds this to the others. A spec that is asked for two of its figures runs once, for both.
    pub fn join(self, others: &mut Vec<Self>) {
        let same = others.iter_mut().find(|other| other.origin == self.origin);
        let theirs = same.and_then(|other| other.tree.map_mut()?.get_mut(bundled::ONLY_FIGURES));
        match theirs.zip(self.tree.get(bundled::ONLY_FIGURES)) {
            Some((theirs, ours)) => {
                theirs.content = Content::List(vec![theirs.clone(), ours.clone()])
            }
            None => others.push(self),
        }
    }

    fn read(path: &Path) -> Result<Self> {
        let unreadable = |cause| Error::reading(path, cause);
        let folder = std::path::absolute(path).map_err(unreadable)?.with_file_name("");
        let (tree, stem) = (yaml::read(path)?, folder.join(path.file_stem().unwrap_or_default()));
        let namesake = bundled::SPECS.iter().find(|(name, _)| stem.ends_with(name));
        let is_bundled =
            namesake.is_some_and(|(_, text)| yaml::parse(text).is_ok_and(|it| it == tree));
        if let Some((name, _)) = namesake.filter(|(name, _)| name.contains('/') && !is_bundled) {
            say!("note: {} is not this build's own `{name}`", path.display());
        }
        let is_below =
            path.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
        let source = if is_below { path.as_os_str() } else { path.file_name().unwrap_or_default() };
        Ok(Self {
            source: Some(source.display().to_string()),
            bundled: Some(is_bundled),
            origin: path.display().to_string(),
            default_name: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            tree,
            base: folder.canonicalize().map_err(unreadable)?,
        })
    }
}
