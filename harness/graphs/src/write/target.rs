//! The formats that `graph convert` writes.

use std::io;
use std::path::{Path, PathBuf};

use cachewalk_base::error::suggestion;

use super::job::{COMPRESSIONS, Job, Output};
use super::{binary, text};

/// What a format can hold of a graph's weights.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Holds {
    Nothing,
    /// Whole numbers that fit a signed 32-bit integer.
    Whole,
    Anything,
}

/// A format that can be written.
pub struct Target {
    pub name: &'static str,
    /// The extensions that mean it; the first is the usual one.
    extensions: &'static [&'static str],
    pub(super) weights: Holds,
    /// The number of the first vertex, or `None` if it keeps the graph's own ids.
    pub(super) first_id: Option<u64>,
    pub(super) write: fn(&mut Job, Output) -> io::Result<()>,
}

const fn target(
    name: &'static str,
    extensions: &'static [&'static str],
    weights: Holds,
    first_id: Option<u64>,
    write: fn(&mut Job, Output) -> io::Result<()>,
) -> Target {
    Target { name, extensions, weights, first_id, write }
}

pub const TARGETS: &[Target] = &[
    target("el", &["el"], Holds::Nothing, None, text::gap),
    target("wel", &["wel"], Holds::Anything, None, text::gap_weighted),
    target("snap", &["txt", "edges", "edgelist"], Holds::Anything, None, text::snap),
    target("csv", &["csv"], Holds::Anything, None, |job, out| text::table(job, out, ',')),
    target("tsv", &["tsv"], Holds::Anything, None, |job, out| text::table(job, out, '\t')),
    target("adjacency", &["adjlist"], Holds::Nothing, None, text::adjacency),
    target("graphalytics", &["e"], Holds::Anything, None, text::graphalytics),
    target("konect", &["konect"], Holds::Anything, Some(1), text::konect),
    target("dimacs", &["gr", "dimacs"], Holds::Anything, Some(1), text::dimacs),
    target("pace", &["pace"], Holds::Nothing, Some(1), text::pace),
    target("mtx", &["mtx"], Holds::Anything, Some(1), text::matrix_market),
    target("metis", &["graph", "metis"], Holds::Whole, Some(1), text::metis),
    target("ligra", &["adj", "ligra"], Holds::Whole, Some(0), text::ligra),
    target("sg", &["sg"], Holds::Nothing, Some(0), binary::gap),
    target("wsg", &["wsg"], Holds::Whole, Some(0), binary::gap_weighted),
];

impl Target {
    pub fn named(name: &str) -> Result<&'static Self, String> {
        let by_name = TARGETS.iter().find(|target| target.name == name);
        by_name
            .or_else(|| TARGETS.iter().find(|target| target.extensions.contains(&name)))
            .ok_or_else(|| {
                let names: Vec<_> = TARGETS.iter().map(|target| target.name).collect();
                let hint = suggestion(name, names.iter().copied());
                format!("`{name}` is not a format that can be written ({}){hint}", names.join(", "))
            })
    }

    /// The format that a file's extension means, under any compression.
    pub fn of_path(path: &Path) -> Result<&'static Self, String> {
        let is_compressed =
            path.extension().is_some_and(|end| COMPRESSIONS.iter().any(|c| end == *c));
        let plain = if is_compressed { path.with_extension("") } else { path.into() };
        let extension = plain.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        Self::named(&extension)
            .map_err(|cause| format!("its extension names no format, so pass --to: {cause}"))
    }

    /// Every file that writing to `path` makes.
    pub fn paths(&self, path: &Path) -> Vec<PathBuf> {
        let mut paths = vec![path.to_owned()];
        if self.name == "graphalytics" {
            paths.extend(["v", "properties"].map(|extension| path.with_extension(extension)));
        }
        paths
    }

    #[cfg(test)]
    pub(crate) fn file_name(&self, stem: &str) -> String {
        format!("{stem}.{}", self.extensions[0])
    }
}
