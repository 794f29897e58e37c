//! Getting a pack ready for `cachewalk run`.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use cachewalk_base::error::{Error, Result};
use cachewalk_base::say;

use crate::format::table::one_line;
use crate::results::{MANIFEST, Manifest, archive};
use crate::spec::portable;

const ENDING: &str = ".tar.gz";

/// Unpacks `NAME.tar.gz` into `results/NAME.original`, or `OUT.original`, unless it is there already.
/// Returns that folder; or nothing, if this is no pack.
pub fn unpacked(pack: &Path, out: Option<&Path>, is_trusted: bool) -> Result<Option<PathBuf>> {
    let Some(name) = pack.file_name().and_then(|name| name.to_str()?.strip_suffix(ENDING)) else {
        return Ok(None);
    };
    let dir = out
        .map_or(Path::new("results").join(name), Path::to_owned)
        .with_added_extension("original");
    let (beside, failed) = (dir.with_file_name("."), |cause| Error::writing(&dir, cause));
    let scratch = std::fs::create_dir_all(dir.with_file_name(""))
        .and_then(|()| tempfile::tempdir_in(beside))
        .map_err(failed)?;
    let fresh = scratch.path().join("pack");
    archive::unpack(pack, &fresh)?;
    let manifest =
        Manifest::read(&fresh.join(MANIFEST)).map_err(|cause| Error::reading(pack, cause))?;
    if !manifest.origins.is_empty() {
        return Err(Error::reading(pack, "it combines several runs; repeat a pack of one of them"));
    } else if !dir.exists() {
        std::fs::rename(&fresh, &dir).map_err(failed)?;
    } else if !Manifest::read(&dir.join(MANIFEST)).is_ok_and(|there| there == manifest) {
        return Err(Error::reading(
            &dir,
            "this holds something else than the pack; choose another --out",
        ));
    }
    let programs = one_line(&portable::programs(&manifest).join(", "));
    if !programs.is_empty() && !is_trusted {
        let warning = format!(
            "this pack runs other programs, as you: {programs}. Its files are in {}",
            dir.display()
        );
        let mut reply = String::new();
        if std::io::stdin().is_terminal() {
            say!("{warning}. Run them? [y/N]");
            std::io::stdin().read_line(&mut reply).map_err(Error::failed)?;
        }
        if !["y", "yes"].contains(&reply.trim().to_lowercase().as_str()) {
            return Err(Error::input(format!("{warning}; read them, and add --yes to go on")));
        }
    }
    Ok(Some(dir))
}
