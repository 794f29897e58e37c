//! `cachewalk pack`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use cachewalk_base::error::{Error, Exit, Result};

use crate::report;
use crate::results::{Folder, archive, files, inventory};

#[derive(clap::Args)]
pub struct Args {
    /// A result folder
    dir: PathBuf,
    /// The archive to write [default: the folder's name with .tar.gz, in the current folder]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let folder = Folder::open(&self.dir)?;
        let dir = self.dir.canonicalize().map_err(|cause| Error::reading(&self.dir, cause))?;
        let name = Path::new(dir.file_name().unwrap_or("results".as_ref()));
        let out = self.out.unwrap_or_else(|| name.with_added_extension("tar.gz"));
        if out.exists() {
            return Err(Error::reading(&out, "it exists; remove it, or name another with --out"));
        }
        // The report is made afresh, so that it matches the samples and the folder is left as it is.
        let mut packed = BTreeMap::from_iter(folder.files()?);
        packed.extend(report::files(&dir, &folder)?);
        packed.insert("REPEAT.md".into(), report::how_to_repeat(&folder).into());
        for path in inventory::existing(&dir, &folder.manifest) {
            let file = dir.join(&path);
            let is_stale = path.starts_with(files::FIGURES) || path == *files::JOURNAL;
            // A link may lead outside.
            if !is_stale && !packed.contains_key(&path) && !file.is_symlink() {
                packed.insert(path, std::fs::read(&file).map_err(|it| Error::reading(&file, it))?);
            }
        }
        files::replace(
            &out,
            &archive::pack(name, &packed).map_err(|it| Error::writing(&out, it))?,
        )?;
        super::print(format_args!("packed: {}\n", out.display())).map(|()| Exit::Fine)
    }
}
