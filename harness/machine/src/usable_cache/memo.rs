//! Remembering the usable cache between runs.

use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;

use super::survey::{CacheSurvey, UsableCache};
use crate::cpu::Cpu;
use crate::system::setting;
use crate::topology::Topology;

/// The file in the cache folder that holds one kind of machine's size. The nodes of a cluster may
/// share that folder.
pub struct Memo {
    pub(super) path: Result<PathBuf, String>,
    pub(super) topology: Topology,
}

impl Memo {
    pub fn of(cpu: &Cpu, topology: &Topology) -> Self {
        let kind = format!("{cpu} {} {} {}", topology.l2, topology.llc, topology.cores_per_llc);
        let name = format!("usable-llc-v2-{:016x}", xxhash_rust::xxh3::xxh3_64(kind.as_bytes()));
        let folder = cachewalk_base::cache_folder().map_err(|error| error.message);
        Self { path: folder.map(|folder| folder.join("machine").join(name)), topology: *topology }
    }

    /// The remembered size, or else the assumed one.
    pub(crate) fn recall(&self) -> UsableCache {
        let Topology { l2, llc, .. } = self.topology;
        let bytes = self.path.as_ref().ok().and_then(|path| setting(path)?.parse().ok());
        match bytes.filter(|bytes| (l2..=llc.max(l2)).contains(bytes)) {
            Some(bytes) => UsableCache { bytes, measured: true },
            None => UsableCache::assumed(&self.topology),
        }
    }

    /// Replaces the file in one step, so that no reader sees half of it.
    pub fn write(&self, usable: UsableCache) -> io::Result<()> {
        let path = self.path.clone().map_err(io::Error::other)?;
        let folder = path.parent().expect("the file is inside the cache folder");
        std::fs::create_dir_all(folder)?;
        // A temporary file is private by default. This one is left to the umask.
        let shared = PermissionsExt::from_mode(0o666);
        let mut file = tempfile::Builder::new().permissions(shared).tempfile_in(folder)?;
        writeln!(file, "{}", usable.bytes)?;
        Ok(file.persist(path).map(drop)?)
    }

    /// Keeps what a survey has found, and returns what the user should be told.
    pub(crate) fn update(&self, known: UsableCache, survey: &CacheSurvey) -> Option<String> {
        let CacheSurvey { usable, failure, .. } = *survey;
        if usable == known {
            let failure = failure.filter(|_| !known.measured)?;
            return Some(format!("the usable cache is {known}, since {failure}"));
        }
        let before = if known.measured { format!(", where it was {known}") } else { String::new() };
        let unkept = self.write(usable).err().map(|cause| format!("; it cannot be saved: {cause}"));
        Some(format!("the usable cache is now {usable}{before}{}", unkept.unwrap_or_default()))
    }
}
