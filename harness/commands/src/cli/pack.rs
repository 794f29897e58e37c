//! `cachewalk pack`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use cachewalk_base::error::{Error, Exit, Result};

use crate::report;
use crate::results::{Folder, archive, files, inventory};
use crate::spec::portable::Portable;

#[derive(clap::Args)]
pub struct Args {
    /// A result folder
    dir: PathBuf,
    /// The archive to write [default: the folder's name with .tar.gz, in the current folder]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Include the graphs that were read from files
    #[arg(long)]
    with_graphs: bool,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let mut folder = Folder::open(&self.dir)?;
        let dir = self.dir.canonicalize().map_err(|cause| Error::reading(&self.dir, cause))?;
        let name = Path::new(dir.file_name().unwrap_or("results".as_ref()));
        let out = self.out.unwrap_or_else(|| name.with_added_extension("tar.gz"));
        if out.exists() {
            return Err(Error::reading(&out, "it exists; remove it, or name another with --out"));
        }
        let portable = Portable::make(&mut folder, self.with_graphs)?;
        // The report is made afresh, so that it matches the samples and the folder is left as it is.
        let mut packed = BTreeMap::from_iter(folder.files()?);
        packed.extend(report::files(&dir, &folder)?);
        packed.insert("REPEAT.md".into(), report::how_to_repeat(&folder, self.with_graphs).into());
        packed.extend(portable.bases.iter().map(|base| (base.join(".keep"), Vec::new())));
        for path in inventory::existing(&dir, &folder.manifest) {
            let file = dir.join(&path);
            // The parts of a split run are all in its merge, and their manifests hold paths.
            let is_stale = [files::FIGURES, files::JOURNAL, files::PARTS]
                .iter()
                .any(|it| path.starts_with(it));
            // A link may lead outside.
            if !is_stale && !packed.contains_key(&path) && !file.is_symlink() {
                packed.insert(path, std::fs::read(&file).map_err(|it| Error::reading(&file, it))?);
            }
        }
        // Profiles, and the page that quotes them, name the graph's file.
        let quotes = |path: &Path| path.starts_with("explain") || path == files::PAGE;
        for (_, bytes) in packed.iter_mut().filter(|(path, _)| quotes(path)) {
            if let Ok(text) = str::from_utf8(bytes) {
                *bytes = portable.rewrite(text).into();
            }
        }
        archive::pack(&out, name, &packed, &portable.copies)
            .map_err(|it| Error::writing(&out, it))?;
        super::print(format_args!("packed: {}\n", out.display())).map(|()| Exit::Fine)
    }
}
