//! Writing a file for a user: whole or not at all, and only if it reads back as the same graph.

use std::fs;
use std::path::Path;

use cachewalk_base::error::{Error, Exit, Result};
use cachewalk_engines::graph::{Vertex, WeightKind};
use cachewalk_engines::random::hash;
use xxhash_rust::xxh3::xxh3_64;

use super::job::{Job, Rows, require};
use super::target::{Holds, Target};
use super::text::signature;
use crate::temporary::Temporary;
use crate::{Cache, GraphRef, Ids, Stored};

/// Refuses to go on if writing to `path` would replace a file beside it that is not as we wrote it.
pub fn check_side_files(target: &Target, path: &Path) -> Result<()> {
    let properties = fs::read_to_string(path.with_extension("properties")).unwrap_or_default();
    let is_ours = || {
        let (first, rest) = properties.split_once('\n').unwrap_or_default();
        signature(&path.with_extension("v"), rest).is_ok_and(|expected| expected == first)
    };
    match target.paths(path)[1..].iter().find(|side| side.symlink_metadata().is_ok()) {
        Some(side) if !is_ours() => {
            let cause =
                "this would be replaced, and cachewalk did not write it; choose another name";
            Err(Error::reading(side, cause))
        }
        _ => Ok(()),
    }
}

/// Writes a graph, and returns what the format could not keep.
pub fn save(
    stored: &Stored,
    target: &Target,
    path: &Path,
    memory_limit: Option<u64>,
) -> Result<Vec<String>> {
    check_side_files(target, path)?;
    let (ids, has_weights) = (&stored.ids()?, stored.shape().weights != WeightKind::None);
    let weighted = has_weights && target.weights != Holds::Nothing;
    let write = |file: &Path, is_verbatim: bool| {
        let mut job = Job { is_verbatim, ..Job::new(Rows::Stored(stored), ids, weighted, file) };
        if has_weights && !weighted {
            job.losses.push(format!("{} has no weights, so they are left out", target.name));
        }
        if let Some(first) = target.first_id.filter(|&n| *ids != Ids::range(n, ids.len() as u64)) {
            let loss =
                format!("the vertices are renumbered from {first}, in ascending order of id");
            job.losses.push(loss);
        }
        job.run(path, |job, out| {
            let needs_whole = weighted && target.weights == Holds::Whole;
            let cause = "the format holds only whole weights of 32 bits; try --weights 1..255";
            require(!needs_whole || job.has_whole_weights(i32::MAX.into())?, cause)?;
            (target.write)(job, out)
        })?;
        Ok(job.losses)
    };
    // A device or a pipe is written in place: renaming a file over it would replace it.
    // So is `/dev/stdout`, which leads to a plain file when output is redirected.
    if (path.starts_with("/dev") && path.is_symlink())
        || path.metadata().is_ok_and(|m| !m.is_file())
    {
        return write(path, false);
    }
    let attempt = |is_verbatim: bool| {
        let folder = Temporary::folder_in(path.parent().unwrap_or(path))?;
        let name = format!("./{}", path.file_name().unwrap_or_default().display());
        let file = folder.path().join(&name);
        let losses = write(&file, is_verbatim)?;
        // The other formats declare their layout and their numbers, and leave nothing to guess.
        if target.first_id.is_none() && target.name != "graphalytics" {
            let mut graph = GraphRef { base: folder.path().to_owned(), ..GraphRef::new(name) };
            let is_named = Target::of_path(path).is_ok_and(|named| named.name == target.name);
            graph.format = (!is_named).then(|| target.name.to_owned());
            let (cache, all) =
                (Cache::at(file.with_added_extension("cache")), target.name == "adjacency");
            let same = match cache.store(&graph, memory_limit) {
                Ok(back) => fingerprint(&back, true, all)? == fingerprint(stored, weighted, all)?,
                Err(error) if error.exit == Exit::BadInput => false,
                Err(error) => return Err(error),
            };
            if !same {
                return Ok(None);
            }
        }
        for (from, to) in target.paths(&file).into_iter().zip(target.paths(path)) {
            fs::rename(from, &to).map_err(|error| Error::writing(&to, error))?;
        }
        Ok(Some(losses))
    };
    let cause = "this file would not read back as the same graph; try another format, such as .mtx";
    match attempt(false)? {
        None if ids.has_labels() => attempt(true)?,
        plain => plain,
    }
    .ok_or_else(|| Error::reading(path, cause))
}

/// A sum over the arcs, by their ends' ids and perhaps their weights, that no numbering changes. It
/// takes in vertices without edges only if `all` are wanted.
fn fingerprint(stored: &Stored, weighted: bool, all: bool) -> Result<u64> {
    let ids = stored.ids()?;
    let name = |v| xxh3_64(ids.name(v).to_string().as_bytes());
    let names: Vec<_> = (0..ids.len() as Vertex).map(name).collect();
    let mut sum = names.iter().filter(|_| all).fold(0u64, |sum, &name| sum.wrapping_add(name));
    stored.scan(|block| {
        for (u, arc) in block.rows().flat_map(|(u, arcs)| arcs.map(move |arc| (u, arc))) {
            let weight = if weighted { block.weights.get(arc) } else { 1.0 };
            let ends = hash(hash(names[u as usize], 0), names[block.targets[arc] as usize]);
            sum = sum.wrapping_add(hash(ends, if weight.is_nan() { 1 } else { weight.to_bits() }));
        }
        Ok(())
    })?;
    Ok(sum)
}
