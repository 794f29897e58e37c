//! `REPEAT.md`: what a reviewer needs to check a packed result, and to measure it again.

use super::provenance;
use crate::format::table::Table;
use crate::results::{Folder, Manifest};

pub fn how_to_repeat(folder: &Folder, has_graphs: bool) -> String {
    let files = match has_graphs {
        true => "Files are under `inputs/`.",
        false => {
            "Files are not in this archive: put each at the path below, from its spec's folder under `inputs/`."
        }
    };
    let manifest = &folder.manifest;
    let mut programs = Table::new(["engine", "program", "checksum"]);
    for external in &manifest.externals {
        for (path, checksum) in &external.programs {
            programs.push([&external.name, path, checksum].map(Into::into));
        }
    }
    let programs = match programs.rows.is_empty() {
        true => String::new(),
        false => format!(
            "\n## Other programs\n\nBuild these, and name their folder in `CACHEWALK_PEERS`.\n\n{}",
            programs.markdown(&[])
        ),
    };
    let mut cited = Table::new(["To cite this result"]);
    cited.push([citation(manifest).into()]);
    format!(
        "# Repeating this result\n\n{}\n\
         `report.html` shows it, and `samples.csv` has every run. Build the commit of cachewalk that is \
         listed below. `cachewalk run` of the archive itself then measures it anew, and says what came out the \
         same. Or, in this folder:\n\n```sh\n\
         cachewalk report .                            # the same tables and figures, from the samples\n\
         cachewalk run manifest.json --out ../again    # the same specs, seeds and sources, measured anew\n\
         cachewalk compare . ../again\n```\n\n\
         ## Graphs\n\nGenerated graphs are made again, and `cachewalk graph fetch NAME` gets those of the \
         catalogue. {files} The checksum is of the graph \
         as it was read.\n\n{}{programs}\n## Machine and build\n\n{}",
        cited.markdown(&provenance::warnings(folder)),
        provenance::graphs(manifest).markdown(&[]),
        provenance::facts(manifest).markdown(&[]),
    )
}

/// All that identifies a measurement, in a sentence.
pub fn citation(manifest: &Manifest) -> String {
    if !manifest.origins.is_empty() {
        let each =
            manifest.origins.iter().map(|it| format!("{}: {}", it.name, citation(&it.manifest)));
        return each.collect::<Vec<_>>().join(" ");
    }
    let of_build = |key: &str| manifest.build[key].as_str().unwrap_or("unknown");
    format!(
        "Measured with cachewalk {} (commit {:.12}) on {}, on {:.10}.",
        of_build("version"),
        of_build("commit"),
        manifest.headline(),
        manifest.created,
    )
}
