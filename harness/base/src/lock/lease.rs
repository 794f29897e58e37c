//! A lock that needs only exclusive creation of files (`O_EXCL` in `open(2)`).
//!
//! Each holder creates the next numbered file in a folder, and the highest number has the lock. So
//! of several processes that find a stale holder, only one can succeed it. A holder rewrites its file
//! every few seconds. It is stale once it has said that it is done, is known to be dead, or has been
//! silent for a minute by the file system's own clock.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::Duration;

const HEARTBEAT: Duration = Duration::from_secs(5);
const LONGEST_SILENCE: Duration = Duration::from_secs(60);
const DONE: &str = "done\n";

pub struct Lease {
    folder: PathBuf,
    number: u64,
    /// Dropping the sender ends the thread, which then gives the lease up.
    heart: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Lease {
    pub fn try_take(lock_file: &Path) -> io::Result<Option<Self>> {
        let name = lock_file.file_name().unwrap_or_default();
        let folder = lock_file.with_file_name(".leases").join(name);
        fs::create_dir_all(&folder)?;
        let earlier = numbers(&folder)?;
        let last = earlier.last().copied();
        if last.map(|last| is_held(&folder, last)).transpose()? == Some(true) {
            return Ok(None);
        }
        let number = last.map_or(1, |last| last + 1);
        let file = match File::create_new(folder.join(number.to_string())) {
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => return Ok(None),
            file => file?,
        };
        let me = identity(std::process::id()).unwrap_or_default();
        let write =
            move |text: &str| file.write_all_at(text.as_bytes(), 0).and_then(|()| file.sync_all());
        write(&me)?;
        let (alive, ended) = mpsc::channel();
        let beat = move || {
            while ended.recv_timeout(HEARTBEAT) == Err(RecvTimeoutError::Timeout) {
                let _ = write(&me);
            }
            let _ = write(DONE);
        };
        let lease = Self { folder, number, heart: Some((alive, std::thread::spawn(beat))) };
        // While this process looked, others may have come and gone, and freed the number again.
        if lease.confirm().is_err() {
            return Ok(None);
        }
        earlier.iter().for_each(|old| drop(fs::remove_file(lease.folder.join(old.to_string()))));
        Ok(Some(lease))
    }

    pub fn confirm(&self) -> io::Result<()> {
        match numbers(&self.folder)?.last() == Some(&self.number) {
            true => Ok(()),
            false => Err(io::Error::other("another process took over while this one was stopped")),
        }
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if let Some((alive, thread)) = self.heart.take() {
            drop(alive);
            let _ = thread.join();
        }
    }
}

/// In ascending order.
fn numbers(folder: &Path) -> io::Result<Vec<u64>> {
    let mut numbers = Vec::new();
    for entry in fs::read_dir(folder)? {
        numbers.extend(entry?.file_name().to_str().and_then(|name| name.parse::<u64>().ok()));
    }
    numbers.sort_unstable();
    Ok(numbers)
}

fn is_held(folder: &Path, number: u64) -> io::Result<bool> {
    // Opening, unlike `stat`, makes NFS ask its server.
    let mut file = match File::open(folder.join(number.to_string())) {
        // Its successor has removed it.
        Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(true),
        file => file?,
    };
    let mut holder = String::new();
    file.read_to_string(&mut holder)?;
    if holder.starts_with(DONE) {
        return Ok(false);
    }
    if let Some(pid) =
        here().and_then(|here| holder.strip_prefix(&here)?.split(' ').next()?.parse().ok())
    {
        return Ok(identity(pid) == Some(holder));
    }
    let clock = folder.join("clock");
    fs::write(&clock, "\n")?;
    let silence =
        File::open(clock)?.metadata()?.modified()?.duration_since(file.metadata()?.modified()?);
    Ok(!silence.is_ok_and(|silence| silence > LONGEST_SILENCE))
}

/// What must be the same for a process id to mean the same: this boot, namespace and user. Other
/// users' processes may be hidden.
fn here() -> Option<String> {
    let boot = fs::read_to_string("/proc/sys/kernel/random/boot_id").ok()?;
    let namespace = fs::read_link("/proc/self/ns/pid").ok()?;
    let user = fs::metadata("/proc/self").ok()?.uid();
    Some(format!("{} {} {user} ", boot.trim(), namespace.display()))
}

/// Of a living process. Its start time tells it from a later one with the same id.
fn identity(pid: u32) -> Option<String> {
    let status = fs::read_to_string(format!("/proc/{pid}/stat")).ok()?;
    let fields: Vec<_> = status.rsplit_once(") ")?.1.split(' ').collect();
    let started = fields.get(19).filter(|_| fields[0] != "Z")?;
    Some(format!("{}{pid} {started}\n", here()?))
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicU32;
    use std::sync::atomic::Ordering::SeqCst;
    use std::time::SystemTime;

    use super::*;

    #[test]
    fn a_holder_elsewhere_is_succeeded_only_after_its_silence_and_then_knows() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("x");
        let first = Lease::try_take(&path).unwrap().unwrap();
        assert!(Lease::try_take(&path).unwrap().is_none());

        let record = first.folder.join("1");
        fs::remove_file(&record).unwrap();
        fs::write(&record, "another-boot pid:[1] 0 7 7\n").unwrap();
        assert!(Lease::try_take(&path).unwrap().is_none());
        let long_ago = SystemTime::now() - 2 * LONGEST_SILENCE;
        File::options().write(true).open(&record).unwrap().set_modified(long_ago).unwrap();
        let second = Lease::try_take(&path).unwrap().unwrap();
        assert!(first.confirm().is_err() && second.confirm().is_ok());
    }

    #[test]
    fn contending_threads_never_hold_it_together() {
        let (folder, inside, entered) =
            (tempfile::tempdir().unwrap(), AtomicU32::new(0), AtomicU32::new(0));
        let contend = || {
            while entered.load(SeqCst) < 40 {
                if let Some(_lease) = Lease::try_take(&folder.path().join("x")).unwrap() {
                    assert_eq!(inside.fetch_add(1, SeqCst), 0);
                    std::thread::sleep(Duration::from_micros(200));
                    entered.fetch_add(1, SeqCst);
                    inside.fetch_sub(1, SeqCst);
                }
            }
        };
        std::thread::scope(|scope| (0..4).for_each(|_| drop(scope.spawn(contend))));
    }
}
