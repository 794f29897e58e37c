//! Folders that processes share: one writes at a time, and each appears only when it is whole.

use std::fs;
use std::path::Path;

use cachewalk_base::error::{Error, Result};

use crate::temporary::{Temporary, remove};

/// The right to write a path, among processes.
pub struct Lock {
    _file: Temporary,
    _held: cachewalk_base::lock::Lock,
}

impl Lock {
    pub fn take(guarded: &Path) -> Result<Self> {
        let path = guarded.with_extension("lock");
        let held = cachewalk_base::lock::Lock::take(&path);
        let held = held.map_err(|error| Error::writing(&path, error))?;
        Ok(Self { _file: Temporary::file(path), _held: held })
    }

    /// Has `fill` make the folder that this lock guards, in place of any that is there and of what
    /// killed processes left of it.
    pub(crate) fn publish<E: From<Error>>(
        &self,
        path: &Path,
        fill: impl FnOnce(&Path) -> Result<(), E>,
    ) -> Result<(), E> {
        let parent = path.parent().unwrap_or(path);
        let prefix = format!("{}.partial-", path.file_name().unwrap_or_default().display());
        for entry in fs::read_dir(parent).into_iter().flatten().flatten() {
            if entry.file_name().to_string_lossy().starts_with(&prefix) {
                _ = remove(&entry.path());
            }
        }
        let partial = Temporary::folder(parent, &prefix)?;
        fill(partial.path())?;
        let renamed = remove(path).and_then(|()| fs::rename(partial.path(), path));
        Ok(renamed.map_err(|error| Error::writing(path, error))?)
    }
}
