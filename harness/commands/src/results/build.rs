//! How the running executable was built.

use std::io::Read;

use cachewalk_machine::memory_speed::{OPT_LEVEL, OPTIMISED};
use serde::{Deserialize, Serialize};

const EXECUTABLE: &str = "/proc/self/exe";

/// The provenance of an executable. `build.rs` gathers most of it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Build {
    pub version: String,
    /// Absent when the sources came with no record of their commit.
    pub commit: Option<String>,
    /// Whether the sources differed from that commit.
    pub modified: bool,
    pub compiler: String,
    pub target: String,
    pub opt_level: String,
    /// `RUSTFLAGS`, however they were set.
    pub flags: String,
    /// Whether its times are worth quoting.
    pub optimised: bool,
    /// A digest of the executable, which also covers engines from other crates.
    pub executable: String,
}

impl Build {
    /// The build of this process.
    pub fn current() -> Self {
        Self {
            version: env!("CARGO_PKG_VERSION").into(),
            commit: Some(env!("CACHEWALK_BUILD_COMMIT").to_owned()).filter(|id| !id.is_empty()),
            modified: env!("CACHEWALK_BUILD_MODIFIED") == "true",
            compiler: env!("CACHEWALK_BUILD_COMPILER").into(),
            target: env!("CACHEWALK_BUILD_TARGET").into(),
            opt_level: OPT_LEVEL.into(),
            flags: env!("CACHEWALK_BUILD_FLAGS").into(),
            optimised: OPTIMISED,
            executable: linker_digest().or_else(own_digest).unwrap_or_default(),
        }
    }

    /// What must be the same for samples to be pooled, in words.
    pub fn identity(&self) -> String {
        let commit = self.commit.as_deref().unwrap_or("unknown");
        let modified = if self.modified { " (modified)" } else { "" };
        let Self { version, compiler, opt_level, executable, .. } = self;
        format!(
            "cachewalk {version}; commit {commit:.12}{modified}; {compiler}; \
             opt-level {opt_level}; executable {executable:.16}"
        )
    }
}

/// The ELF build id, which spares reading the whole file. Its note follows the program headers.
fn linker_digest() -> Option<String> {
    let mut head = Vec::new();
    std::fs::File::open(EXECUTABLE).ok()?.take(4096).read_to_end(&mut head).ok()?;
    let type_and_owner = [&3u32.to_ne_bytes()[..], b"GNU\0"].concat();
    let at = memchr::memmem::find(&head, &type_and_owner)?;
    let length = u32::from_ne_bytes(*head[..at].last_chunk()?) as usize;
    let id = head[at + type_and_owner.len()..].get(..length)?;
    Some(id.iter().map(|byte| format!("{byte:02x}")).collect())
}

fn own_digest() -> Option<String> {
    Some(format!("{:016x}", xxhash_rust::xxh3::xxh3_64(&std::fs::read(EXECUTABLE).ok()?)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_build_names_its_compiler_and_executable() {
        let build = Build::current();
        assert!(build.compiler.starts_with("rustc "), "{build:?}");
        assert!(build.executable.len() >= 16, "{build:?}");
        let relinked = Build { executable: "0".repeat(16), ..build.clone() };
        assert_ne!(build.identity(), relinked.identity());
    }
}
