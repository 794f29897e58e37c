//! A result folder without the paths of its author's machine, and the files that its specs name.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

use cachewalk_base::error::{Error, Result};
use cachewalk_graphs::GraphRef;
use serde_json::Value;

use super::orders::split_path;
use crate::format::distinct;
use crate::results::files::INPUTS;
use crate::results::{ExperimentRecord, Folder, Manifest};

/// A path as a spec has it.
struct Named {
    written: String,
    /// What `{graph}` stands for in it, or nothing.
    graph: String,
    /// The file or folder, and any that are read with it.
    files: Vec<PathBuf>,
    is_graph: bool,
}

pub struct Portable {
    /// The files to copy, by their paths in the pack.
    pub copies: BTreeMap<PathBuf, PathBuf>,
    /// The specs' folders in the pack, which must exist even if they are empty.
    pub bases: Vec<PathBuf>,
    /// What stands for each path, the longest first.
    replacements: Vec<(String, String)>,
}

impl Portable {
    /// Rewrites the folder. A relative path stays as it is, and so do the names that are made of it.
    /// The folder of any other becomes `files-N`.
    pub fn make(folder: &mut Folder, with_graphs: bool) -> Result<Self> {
        let graphs = distinct(folder.manifest.cells.iter().map(|cell| cell.graph.clone()));
        let named: Vec<_> =
            folder.manifest.experiments.iter().map(|it| named(it, &graphs)).collect();
        let mut portable = Self {
            copies: BTreeMap::new(),
            bases: Vec::new(),
            replacements: replacements(&folder.manifest, &named),
        };
        for (record, named) in folder.manifest.experiments.iter_mut().zip(named) {
            let engines = record.spec.get_mut("engines").into_iter().flat_map(entries);
            for entry in engines.filter_map(Value::as_object_mut) {
                entry.remove("path");
            }
            if record.base.is_none() {
                continue;
            }
            let ups = |it: &Named| {
                Path::new(&it.written).components().filter(|it| *it == Component::ParentDir).count()
            };
            let mut base = Path::new(INPUTS).join((portable.bases.len() + 1).to_string());
            base.extend(std::iter::repeat_n("in", named.iter().map(ups).max().unwrap_or(0)));
            for named in named.iter().filter(|it| with_graphs || !it.is_graph) {
                let place =
                    base.join(portable.rewrite(&named.written).replace("{graph}", &named.graph));
                let folder = plain(&place).with_file_name("");
                for file in &named.files {
                    portable.copy(file, &folder.join(file.file_name().unwrap_or_default()))?;
                }
            }
            portable.bases.push(base.clone());
            record.base = Some(base);
        }
        let mut whole = serde_json::json!([&folder.manifest, &folder.samples]);
        portable.rewrite_all(&mut whole);
        (folder.manifest, folder.samples) = serde_json::from_value(whole).map_err(Error::failed)?;
        Ok(portable)
    }

    pub fn rewrite(&self, text: &str) -> String {
        self.replacements
            .iter()
            .fold(text.to_owned(), |text, (path, other)| text.replace(path, other))
    }

    fn rewrite_all(&self, value: &mut Value) {
        match value {
            Value::String(text) => *text = self.rewrite(text),
            Value::Array(all) => all.iter_mut().for_each(|it| self.rewrite_all(it)),
            Value::Object(all) => all.values_mut().for_each(|it| self.rewrite_all(it)),
            _ => {}
        }
    }

    fn copy(&mut self, from: &Path, to: &Path) -> Result<()> {
        let unreadable = |cause| Error::reading(from, cause);
        if !from.metadata().map_err(unreadable)?.is_dir() {
            self.copies.insert(to.to_owned(), from.to_owned());
            return Ok(());
        }
        for entry in std::fs::read_dir(from).map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            // A link may lead outside, or round in a circle.
            if !entry.path().is_symlink() {
                self.copy(&entry.path(), &to.join(entry.file_name()))?;
            }
        }
        Ok(())
    }
}

/// The programs that the specs would start: other engines, and commands that make an order.
pub fn programs(manifest: &Manifest) -> Vec<String> {
    let mut found = Vec::from_iter(manifest.externals.iter().map(|it| it.name.clone()));
    for record in &manifest.experiments {
        for entry in entries(&mut record.spec["engines"].clone()) {
            let name = entry
                .as_str()
                .or(entry["engine"].as_str())
                .filter(|it| super::peer::External::NAMES.contains(it));
            found.extend(name.or(entry["external"].as_str()).map(str::to_owned));
            found.extend(
                texts(entry)
                    .into_iter()
                    .filter(|it| it.trim().starts_with("command:"))
                    .map(str::to_owned),
            );
        }
    }
    distinct(found)
}

/// The entries of a list, or the one that stands for it.
fn entries(list: &mut Value) -> impl Iterator<Item = &mut Value> {
    match list {
        Value::Array(all) => all.iter_mut(),
        one => std::slice::from_mut(one).iter_mut(),
    }
}

fn texts(value: &Value) -> Vec<&str> {
    match value {
        Value::Array(all) => all.iter().flat_map(texts).collect(),
        Value::Object(all) => all.values().flat_map(texts).collect(),
        _ => value.as_str().into_iter().collect(),
    }
}

/// A spec's graph files, and the files that its engines' options name.
fn named(record: &ExperimentRecord, graphs: &[String]) -> Vec<Named> {
    let (Some(base), spec, mut found) = (&record.base, &record.spec, Vec::new()) else {
        return Vec::new();
    };
    for entry in entries(&mut spec["graphs"].clone()) {
        let written = entry.as_str().or(entry["source"].as_str()).unwrap_or_default().to_owned();
        let graph = GraphRef { base: base.clone(), ..GraphRef::new(&written) };
        let files = Some(graph.paths()).filter(|it| !it.is_empty());
        // One that is gone is still named, so that its path is hidden, and copying it fails.
        let files = files.or_else(|| graph.validate().is_err().then(|| vec![base.join(&written)]));
        found.extend(files.map(|files| Named {
            written,
            graph: String::new(),
            files,
            is_graph: true,
        }));
    }
    for entry in entries(&mut spec["engines"].clone()).filter_map(|entry| entry.as_object()) {
        for (key, value) in entry
            .iter()
            .filter(|(key, _)| !["engine", "label", "only", "path"].contains(&key.as_str()))
        {
            for text in texts(value) {
                let order = split_path(text).map(|(_, path)| path);
                let written = order.unwrap_or(text);
                let is_needed =
                    (order.is_some() || key == "external") && !written.contains("{graph}");
                found.extend(graphs.iter().filter_map(|graph| {
                    let file = base.join(written.replace("{graph}", graph));
                    let (written, graph) = (written.to_owned(), graph.clone());
                    (is_needed || file.is_file()).then(|| Named {
                        written,
                        graph,
                        files: vec![file],
                        is_graph: false,
                    })
                }));
            }
        }
    }
    found
}

fn replacements(manifest: &Manifest, named: &[Vec<Named>]) -> Vec<(String, String)> {
    let whole = named.iter().flatten().filter(|it| it.written.starts_with('/'));
    let folders =
        distinct(whole.filter_map(|it| Some(it.written.trim_end_matches('/').rsplit_once('/')?.0)));
    let folders = folders
        .into_iter()
        .zip(1..)
        .map(|(path, number)| (path.to_owned(), format!("files-{number}")));
    let mut all = Vec::from_iter(folders);
    for record in &manifest.experiments {
        all.extend(record.base.iter().map(|base| (base.display().to_string(), ".".to_owned())));
        for entry in entries(&mut record.spec["engines"].clone()) {
            all.extend(
                texts(&entry["path"]).into_iter().map(|path| (path.to_owned(), "PEER".to_owned())),
            );
        }
    }
    for name in ["CACHEWALK_PEERS", "CACHEWALK_CACHE", "HOME"] {
        all.extend(std::env::var(name).map(|path| (path, name.to_owned())));
    }
    all.retain(|(path, _)| path.starts_with('/') && path.len() > 1);
    all.sort_by_key(|(path, _)| std::cmp::Reverse(path.len()));
    all
}

/// The path without `.` and `..`.
fn plain(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in path.components() {
        match part {
            Component::ParentDir => _ = plain.pop(),
            Component::Normal(name) => plain.push(name),
            _ => {}
        }
    }
    plain
}
