//! A result folder as one `.tar.gz` file.

use std::collections::BTreeMap;
use std::fs::{File, Permissions};
use std::io::{self, Read};
use std::os::unix::fs::PermissionsExt;
use std::path::{Component, Path, PathBuf};

use cachewalk_base::error::{Error, Result};
use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;

use super::files::MANIFEST;
use super::folder::Folder;

/// Writes these contents, and copies of these files, inside a folder `name`. It has no owners or times,
/// so it says nothing of who made it. No file is replaced.
pub fn pack(
    out: &Path,
    name: &Path,
    contents: &BTreeMap<PathBuf, Vec<u8>>,
    copies: &BTreeMap<PathBuf, PathBuf>,
) -> io::Result<()> {
    // The umask narrows this mode, as it does any new file's.
    let file = tempfile::Builder::new()
        .permissions(Permissions::from_mode(0o666))
        .tempfile_in(out.with_file_name("."))?;
    let mut tar = tar::Builder::new(GzEncoder::new(file, Compression::default()));
    let mut append = |path: &Path, size: u64, bytes: &mut dyn Read| {
        let mut header = tar::Header::new_gnu();
        header.set_size(size);
        header.set_mode(0o644);
        header.set_mtime(tar::DETERMINISTIC_TIMESTAMP);
        tar.append_data(&mut header, name.join(path), bytes.take(size))
    };
    for (path, bytes) in contents {
        append(path, bytes.len() as u64, &mut &bytes[..])?;
    }
    for (path, source) in copies {
        append(path, source.metadata()?.len(), &mut File::open(source)?)?;
    }
    tar.into_inner()?.finish()?.persist_noclobber(out)?.sync_all()
}

/// Writes the files of the archive's one folder into `dir`. It refuses links, and names that lead
/// anywhere else.
pub fn unpack(archive: &Path, dir: &Path) -> Result<()> {
    let extract = || {
        let mut tar = tar::Archive::new(GzDecoder::new(File::open(archive)?));
        for entry in tar.entries()? {
            let mut entry = entry?;
            let (kind, path) = (entry.header().entry_type(), entry.path()?.into_owned());
            let is_plain = |part| matches!(part, Component::Normal(_) | Component::CurDir);
            if !(path.components().all(is_plain) && (kind.is_file() || kind.is_dir())) {
                let name = path.display().to_string();
                return Err(io::Error::other(format!(
                    "{name:?} is a link, or leads outside the folder"
                )));
            } else if kind.is_file() {
                let inside = path.components().filter(|part| *part != Component::CurDir).skip(1);
                let file = dir.join(inside.collect::<PathBuf>());
                std::fs::create_dir_all(file.with_file_name(""))?;
                io::copy(&mut entry, &mut File::create_new(file)?)?;
            }
        }
        // The checksum is at the very end.
        tar.into_inner().read_to_end(&mut Vec::new())?;
        dir.join(MANIFEST).metadata().map_err(|_| io::Error::other("it holds no manifest.json"))
    };
    extract()
        .map(drop)
        .map_err(|cause| Error::reading(archive, format!("not a sound pack: {cause}")))
}

impl Folder {
    /// Reads a result folder, or a pack of one.
    pub fn open_or_unpack(path: &Path) -> Result<Self> {
        if !path.is_file() {
            return Self::open(path);
        }
        let dir =
            tempfile::tempdir().map_err(|cause| Error::writing(&std::env::temp_dir(), cause))?;
        unpack(path, dir.path())?;
        Self::open(dir.path()).map_err(|cause| Error::reading(path, cause))
    }
}
