//! Finding an external engine's programs, and telling whether they have changed.

use std::path::{Path, PathBuf};

use cachewalk_engines::options::Options;
use xxhash_rust::xxh3::xxh3_64;

use super::packages;
use super::request::Failure;
use crate::results::{ExternalRecord, Status};
use crate::spec::peer::{External, description};

/// The variable that names the folder which holds a folder for each external engine.
const PEERS: &str = "CACHEWALK_PEERS";

impl External {
    /// Why some workload would be `unavailable` without a `path`.
    pub fn missing_program(&self) -> Option<String> {
        let options = Options::defaults(self.options());
        let mut programs = self.description.programs();
        programs.find_map(|program| Some(self.find(program, &options).err()?.message))
    }

    /// The checksums of its description, and of those of its programs that are installed.
    pub fn record(&self, options: &Options) -> ExternalRecord {
        let programs = self.description.programs().filter_map(|program| {
            let checksum = self.identify(&self.find(program, options).ok()?)?;
            Some((program.display().to_string(), checksum))
        });
        let description = xxh3_64(format!("{:?}", self.description).as_bytes());
        ExternalRecord {
            name: self.name().to_owned(),
            description: format!("{description:016x}"),
            programs: programs.collect(),
        }
    }

    /// What tells one build of what [`find`](Self::find) found from another.
    pub(super) fn identify(&self, found: &Path) -> Option<String> {
        if self.is_package { packages::version(found, self.name()) } else { checksum(found) }
    }

    /// What to execute: the program, or for a package an interpreter that has it. That is the one in
    /// the engine's folder, or with no such folder and no `path`, the user's own.
    pub(super) fn find(&self, program: &Path, options: &Options) -> Result<PathBuf, Failure> {
        if !self.is_package {
            return self.in_folder(program, options);
        }
        let python = match self.in_folder(Path::new(packages::INTERPRETER), options) {
            Err(_) if options.text(description::PATH) == "auto" => which::which("python3").ok(),
            found => Some(found?),
        };
        let hint =
            || Failure::new(Status::Unavailable, format!("`pip install {}` adds it", self.name()));
        python.filter(|python| self.identify(python).is_some()).ok_or_else(hint)
    }

    /// Looks only in the engine's own folder: GAP's `bc`, `cc` and `pr` are system programs too.
    fn in_folder(&self, program: &Path, options: &Options) -> Result<PathBuf, Failure> {
        let unavailable = |message: String| Failure::new(Status::Unavailable, message);
        let (folder, place) = match options.text(description::PATH) {
            "auto" => {
                let peers = std::env::var_os(PEERS).filter(|peers| !peers.is_empty());
                let hint = || unavailable(format!("set {PEERS}, or give the engine a `path`"));
                let folder = Path::new(&peers.ok_or_else(hint)?).join(self.name());
                (folder, format!("${PEERS}/{}", self.name()))
            }
            path => (PathBuf::from(path), path.to_owned()),
        };
        let found =
            std::path::absolute(folder.join(program)).ok().and_then(|p| which::which(p).ok());
        found.ok_or_else(|| unavailable(format!("no program `{}` in {place}", program.display())))
    }
}

pub fn checksum(program: &Path) -> Option<String> {
    Some(format!("{:016x}", xxh3_64(&std::fs::read(program).ok()?)))
}
