//! Locks among processes, which may be on different machines of one file system.
//!
//! `flock(2)` is used where it works, since the kernel releases it however its holder ends. Lustre
//! has it only if mounted with `flock`, and NFS only with its lock service. Elsewhere a
//! lease stands in.

mod lease;

use std::fs::{self, File, TryLockError};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::Duration;

use lease::Lease;

/// Held until it is dropped.
pub struct Lock {
    _file: File,
    lease: Option<Lease>,
}

impl Lock {
    /// Takes the lock that the file `path` stands for, unless another process has it. The file and
    /// its folder are made as needed, and a holder may remove the file.
    pub fn try_take(path: &Path) -> io::Result<Option<Self>> {
        loop {
            path.parent().map_or(Ok(()), fs::create_dir_all)?;
            let file = File::options().create(true).append(true).open(path)?;
            let opened = file.metadata()?;
            match file.try_lock() {
                Err(TryLockError::WouldBlock) => return Ok(None),
                Err(TryLockError::Error(cause)) if !is_unsupported(&cause) => return Err(cause),
                // A lock on a file that its last holder removed is worth nothing.
                Ok(()) if path.metadata().ok().map(|now| now.ino()) != Some(opened.ino()) => {}
                Ok(()) if !locks_are_local(opened.dev()) => {
                    return Ok(Some(Self { _file: file, lease: None }));
                }
                _ => {
                    let lease = Lease::try_take(path)?;
                    return Ok(lease.map(|lease| Self { _file: file, lease: Some(lease) }));
                }
            }
        }
    }

    /// Waits for its turn.
    pub fn take(path: &Path) -> io::Result<Self> {
        let mut pause = Duration::from_millis(2);
        loop {
            if let Some(lock) = Self::try_take(path)? {
                return Ok(lock);
            }
            std::thread::sleep(pause);
            pause = (2 * pause).min(Duration::from_millis(500));
        }
    }

    /// Fails if another process has taken over, as one may from a holder that was long suspended.
    pub fn confirm(&self) -> io::Result<()> {
        self.lease.as_ref().map_or(Ok(()), Lease::confirm)
    }
}

fn is_unsupported(cause: &io::Error) -> bool {
    matches!(cause.raw_os_error(), Some(libc::ENOSYS | libc::ENOLCK | libc::EOPNOTSUPP))
}

/// Whether `flock` succeeds on this device but is not seen by other machines.
fn locks_are_local(device: u64) -> bool {
    let mounts = fs::read_to_string("/proc/self/mountinfo").unwrap_or_default();
    is_mounted_so(&mounts, &format!("{}:{}", libc::major(device), libc::minor(device)))
}

/// See `localflock` in `mount.lustre(8)`, and `nolock` and `local_lock` in `nfs(5)`.
fn is_mounted_so(mounts: &str, device: &str) -> bool {
    const LOCAL: [&str; 4] = ["localflock", "nolock", "local_lock=all", "local_lock=flock"];
    let ours = mounts.lines().filter(|line| line.split(' ').nth(2) == Some(device));
    let mut options =
        ours.filter_map(|line| line.rsplit(' ').next()).flat_map(|all| all.split(','));
    options.any(|option| LOCAL.contains(&option))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mounts_whose_locks_stay_on_one_machine_are_recognised() {
        let mounts = "40 1 0:51 / /a rw - lustre mgs@tcp:/a rw,localflock,lazystatfs\n\
                      41 1 0:52 / /b rw - nfs4 files:/b rw,vers=4.2,local_lock=none\n\
                      42 1 0:53 / /c rw - nfs files:/c rw,vers=3,nolock,local_lock=all\n";
        let found = ["0:51", "0:52", "0:53", "0:5"].map(|device| is_mounted_so(mounts, device));
        assert_eq!(found, [true, false, true, false]);
    }
}
