//! `cachewalk pack`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use cachewalk_base::error::{Error, Exit, Result};
use flate2::Compression;
use flate2::write::GzEncoder;

use crate::report;
use crate::results::{Folder, LOCK};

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
        // The report is made afresh in a copy, so that it matches the samples and the folder is
        // left as it is.
        let write = || -> Result<()> {
            let unwritable = |cause: io::Error| Error::writing(&out, cause);
            let copy = tempfile::tempdir().map_err(unwritable)?;
            copy_folder(&dir, copy.path()).map_err(|cause| Error::reading(&dir, cause))?;
            folder.save(copy.path())?;
            report::write(copy.path())?;
            let guide = report::how_to_repeat(&folder);
            std::fs::write(copy.path().join("REPEAT.md"), guide).map_err(unwritable)?;
            let mut partial =
                tempfile::NamedTempFile::new_in(out.with_file_name(".")).map_err(unwritable)?;
            archive(copy.path(), name, &mut partial).map_err(unwritable)?;
            partial.persist_noclobber(&out).map(drop).map_err(|refusal| unwritable(refusal.error))
        };
        write()?;
        super::print(format_args!("packed: {}\n", out.display())).map(|()| Exit::Fine)
    }
}

/// Leaves out locks, and links, which may lead outside.
fn copy_folder(from: &Path, to: &Path) -> io::Result<()> {
    for entry in std::fs::read_dir(from)? {
        let entry = entry?;
        let (kind, copy) = (entry.file_type()?, to.join(entry.file_name()));
        if kind.is_dir() {
            std::fs::create_dir(&copy).and_then(|()| copy_folder(&entry.path(), &copy))?;
        } else if kind.is_file() && !entry.file_name().to_string_lossy().starts_with(LOCK) {
            std::fs::write(copy, std::fs::read(entry.path())?)?;
        }
    }
    Ok(())
}

fn archive(dir: &Path, name: &Path, to: impl Write) -> io::Result<()> {
    let mut tar = tar::Builder::new(GzEncoder::new(to, Compression::default()));
    // No owners or times, so that the archive says nothing of who made it.
    tar.mode(tar::HeaderMode::Deterministic);
    tar.append_dir_all(name, dir)?;
    tar.into_inner()?.finish().map(drop)
}
