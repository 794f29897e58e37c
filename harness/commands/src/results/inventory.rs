//! Which files are a run's own. Only these are ever replaced, moved, removed or packed, since users
//! keep their specs and papers beside them. They follow from the manifest, so old folders have them too.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use cachewalk_base::error::Result;

use super::explanation::{self, Explanation};
use super::files::{
    self, CLAIMS, CSV, FIGURES, JOURNAL, MANIFEST, PAGE, PARQUET, PARTS, PRINT, SUMMARY,
};
use super::manifest::Manifest;

/// The figures that a comparison of contenders gets unasked.
pub const BY_SIZE: &str = "speed-up-by-size";
pub const BY_RUNS: &str = "time-by-runs";
pub const WHO_WINS: &str = "who-wins";
pub const BY_ARRAY: &str = "misses-by-array";
pub const BY_MACHINE: &str = "by-machine";

/// The id of the figure that an experiment gets if it declares none.
pub fn default_figure(experiment: &str) -> String {
    let name = experiment.replace(|c: char| !c.is_ascii_alphanumeric() && c != '_', "-");
    let name: String = name.trim_matches('-').chars().take(100).collect();
    if name.is_empty() { "times".to_owned() } else { format!("{name}-times") }
}

/// The first of `STEM`, `STEM-2` and so on that is not taken, even where case is ignored.
pub fn unused_id<'a>(stem: &str, taken: impl Iterator<Item = &'a String> + Clone) -> String {
    let is_free = |id: &String| !taken.clone().any(|other| other.eq_ignore_ascii_case(id));
    let numbered = (2..).map(|number| format!("{stem}-{number}"));
    std::iter::once(stem.to_owned()).chain(numbered).find(is_free).unwrap_or_default()
}

/// Every file that the run's figures may have, drawn and printed.
pub fn figures(manifest: &Manifest) -> Vec<PathBuf> {
    let (mut ids, mut paths) = (Vec::new(), Vec::new());
    for experiment in &manifest.experiments {
        let declared = match &experiment.figures {
            serde_json::Value::Null => &[],
            figures => figures.as_array().map_or(std::slice::from_ref(figures), Vec::as_slice),
        };
        let default = declared.is_empty().then(|| default_figure(&experiment.name));
        let declared = declared.iter().map(|figure| {
            let id = &figure["id"];
            (id.as_str().map_or(id.to_string(), str::to_owned), figure["kind"] == "table")
        });
        let unasked = default
            .into_iter()
            .chain([BY_SIZE, BY_RUNS, WHO_WINS, BY_ARRAY, BY_MACHINE].map(str::to_owned));
        // A manifest from elsewhere could hold an id that leads out of the folder.
        let all = declared.chain(unasked.map(|id| (id, false))).filter(|(id, _)| !id.contains('/'));
        for (stem, is_table) in all {
            let id = unused_id(&stem, ids.iter());
            let drawn = ["svg", "png", "csv", "md", "tex"].map(|end| (FIGURES, end));
            let ends = drawn[..if is_table { 5 } else { 3 }].iter();
            let ends = ends.chain(&[(PRINT, "pdf"), (PRINT, "tex")]);
            paths.extend(ends.map(|(folder, end)| Path::new(folder).join(format!("{id}.{end}"))));
            ids.push(id);
        }
    }
    paths
}

/// Removes the figures that the folder's manifest has, and the one that is to replace it has not.
pub fn remove_dropped_figures(dir: &Path, later: &Manifest) -> Result<()> {
    let Ok(earlier) = Manifest::read(&dir.join(MANIFEST)) else { return Ok(()) };
    let kept = figures(later);
    files::remove(dir, figures(&earlier).into_iter().filter(|path| !kept.contains(path)))
}

/// The files in `dir` that a run with this manifest writes, as far as they exist. The manifest is last.
pub fn existing(dir: &Path, manifest: &Manifest) -> Vec<PathBuf> {
    let mut paths = figures(manifest);
    let cells: BTreeSet<_> = manifest.cells.iter().map(|planned| planned.cell).collect();
    for folder in cells.into_iter().map(explanation::folder_of_cell) {
        let names = Explanation::read(&dir.join(&folder)).into_iter().flat_map(|it| it.files());
        paths.extend(names.map(|name| Path::new(&folder).join(name)));
    }
    for folder in inner_folders(dir) {
        if let Ok(manifest) = Manifest::read(&dir.join(&folder).join(MANIFEST)) {
            paths.extend(existing(&dir.join(&folder), &manifest).iter().map(|it| folder.join(it)));
        }
    }
    paths.extend([SUMMARY, CLAIMS, PAGE, CSV, PARQUET, JOURNAL, MANIFEST].map(PathBuf::from));
    paths.retain(|path| files::exists(&dir.join(path)));
    paths
}

/// The result folders that a split run has inside its own: its parts, and its merges on other hardware.
pub(super) fn inner_folders(dir: &Path) -> Vec<PathBuf> {
    let is_part = |name: &Path| name.to_str().is_some_and(|name| name.contains("-of-"));
    let entries = std::fs::read_dir(dir.join(PARTS)).into_iter().flatten().flatten();
    let parts =
        entries.map(|entry| Path::new(PARTS).join(entry.file_name())).filter(|it| is_part(it));
    let has_run = |folder: &PathBuf| dir.join(folder).join(MANIFEST).exists();
    let merges = (2..).map(|number| PathBuf::from(format!("hardware-{number}")));
    parts.filter(has_run).chain(merges.take_while(has_run)).collect()
}
