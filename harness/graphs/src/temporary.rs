//! Files and folders that go when they are dropped, or when a signal ends the process.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use cachewalk_base::error::{Error, Result};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::{Handle, Signals};

fn live() -> MutexGuard<'static, Vec<PathBuf>> {
    static LIVE: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    LIVE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// From now on, Ctrl-C and SIGTERM remove every temporary file before they end the process. A
/// caller that goes on to handle those signals itself closes the handle.
pub fn clean_up_on_signal() -> Result<Handle> {
    let mut signals = Signals::new([SIGINT, SIGTERM]).map_err(Error::failed)?;
    let handle = signals.handle();
    std::thread::spawn(move || {
        let Some(signal) = signals.forever().next() else { return };
        // Held to the end, so that no other thread makes another or exits first. One may still add
        // a file to a folder that is being removed.
        let live = live();
        live.iter().rev().for_each(|path| _ = (0..100).any(|_| remove(path).is_ok()));
        _ = signal_hook::low_level::emulate_default_handler(signal);
    });
    Ok(handle)
}

pub struct Temporary(PathBuf);

impl Temporary {
    /// Takes over a file that exists.
    pub fn file(path: PathBuf) -> Self {
        live().push(path.clone());
        Self(path)
    }

    pub fn folder_in(parent: &Path) -> Result<Self> {
        Self::folder(parent, ".cachewalk-")
    }

    /// An empty folder whose mode follows the umask, so that it can be published as it is.
    pub fn folder(parent: &Path, prefix: &str) -> Result<Self> {
        let (mut live, mut builder) = (live(), tempfile::Builder::new());
        let made = builder
            .prefix(prefix)
            .disable_cleanup(true)
            .make_in(parent, |path| fs::create_dir(path));
        let path = made.map_err(|error| Error::writing(parent, error))?.path().to_owned();
        live.push(path.clone());
        Ok(Self(path))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let mut live = live();
        _ = remove(&self.0);
        live.retain(|path| *path != self.0);
    }
}

/// Removes a file or a folder, if it is there.
pub fn remove(path: &Path) -> io::Result<()> {
    let removed = if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) };
    removed.or_else(|error| if error.kind() == ErrorKind::NotFound { Ok(()) } else { Err(error) })
}
