//! `cachewalk pack`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use cachewalk_base::error::{Error, Exit, Result};
use flate2::Compression;
use flate2::write::GzEncoder;

use crate::report;
use crate::results::{Folder, files, inventory};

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
        files::replace(&out, &archive(name, &packed).map_err(|it| Error::writing(&out, it))?)?;
        super::print(format_args!("packed: {}\n", out.display())).map(|()| Exit::Fine)
    }
}

fn archive(name: &Path, files: &BTreeMap<PathBuf, Vec<u8>>) -> std::io::Result<Vec<u8>> {
    let mut tar = tar::Builder::new(GzEncoder::new(Vec::new(), Compression::default()));
    for (path, bytes) in files {
        // No owners or times, so that the archive says nothing of who made it.
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        header.set_mode(0o644);
        header.set_mtime(tar::DETERMINISTIC_TIMESTAMP);
        tar.append_data(&mut header, name.join(path), &bytes[..])?;
    }
    tar.into_inner()?.finish()
}
