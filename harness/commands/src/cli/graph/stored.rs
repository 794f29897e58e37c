//! `cachewalk graph list` and `cachewalk graph clear`.

use std::path::Path;

use cachewalk_base::error::{Error, Result};
use cachewalk_graphs::{Cache, Stored};
use indicatif::HumanBytes;
use serde::Serialize;

use super::output;

const SHOWN_KEY_DIGITS: usize = 8;

/// All but the key, path and size are null for one that is damaged or unfinished.
#[derive(Serialize)]
struct Listed {
    key: String,
    path: String,
    bytes: u64,
    source: Option<String>,
    vertices: Option<usize>,
    edges: Option<u64>,
}

pub fn list(cache: &Cache, json: bool) -> Result<String> {
    let describe = |path: &Path| {
        let stored = Stored::open(path).ok();
        Listed {
            key: key(path),
            path: path.display().to_string(),
            bytes: bytes_in(path),
            source: stored.as_ref().map(|stored| stored.source().to_owned()),
            vertices: stored.as_ref().map(|stored| stored.shape().vertices),
            edges: stored.as_ref().map(|stored| stored.shape().edges()),
        }
    };
    let mut graphs: Vec<_> = cache.entries()?.iter().map(|path| describe(path)).collect();
    graphs.sort_by(|a, b| a.source.cmp(&b.source));
    if json {
        return output::to_json(&serde_json::json!({ "graphs": graphs }));
    }
    let total = HumanBytes(graphs.iter().map(|graph| graph.bytes).sum());
    let summary = format!("{} stored, {total} in {}\n", graphs.len(), cache.graphs().display());
    let rows = graphs.iter().map(|graph| {
        [
            graph.key[..SHOWN_KEY_DIGITS].to_owned(),
            graph.vertices.map(|count| count.to_string()).unwrap_or_default(),
            graph.edges.map(|count| count.to_string()).unwrap_or_default(),
            HumanBytes(graph.bytes).to_string(),
            graph.source.clone().unwrap_or("(damaged or unfinished)".to_owned()),
        ]
    });
    Ok(if graphs.is_empty() {
        summary
    } else {
        output::table(["key", "vertices", "edges", "size", "source"], rows) + &summary
    })
}

pub fn clear(cache: &Cache, keys: &[String]) -> Result<String> {
    let mut entries = cache.entries()?;
    let matches = |path: &Path, start: &String| !start.is_empty() && key(path).starts_with(start);
    if let Some(unknown) =
        keys.iter().find(|start| !entries.iter().any(|path| matches(path, start)))
    {
        return Err(Error::input(format!(
            "no stored graph has the key `{unknown}`; see `cachewalk graph list`"
        )));
    }
    entries.retain(|path| keys.is_empty() || keys.iter().any(|start| matches(path, start)));
    let (mut removed, mut freed) = (0, 0);
    for path in entries {
        let bytes = bytes_in(&path);
        match cache.remove(&path)? {
            true => (removed, freed) = (removed + 1, freed + bytes),
            false => cachewalk_base::say!("warning: {} is in use, and stays", path.display()),
        }
    }
    Ok(format!("{removed} removed, {} freed\n", HumanBytes(freed)))
}

fn key(path: &Path) -> String {
    path.file_stem().unwrap_or_default().display().to_string()
}

fn bytes_in(folder: &Path) -> u64 {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let size = |entry: std::fs::DirEntry| match entry.metadata() {
        Ok(found) if found.is_dir() => bytes_in(&entry.path()),
        found => found.map_or(0, |found| found.len()),
    };
    entries.map(size).sum()
}
