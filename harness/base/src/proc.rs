//! Reading the kernel's files under `/proc` and `/sys`.

use std::path::Path;

/// The text of a kernel file, if this kernel has it.
pub fn setting(path: impl AsRef<Path>) -> Option<String> {
    std::fs::read_to_string(path).ok().map(|text| text.trim().to_owned())
}

/// The value on the first `key: value` line with this key.
pub fn field<'a>(text: &'a str, key: &str) -> Option<&'a str> {
    let mut pairs = text.lines().filter_map(|line| line.split_once(':'));
    pairs.find(|(name, _)| name.trim() == key).map(|(_, value)| value.trim())
}

/// The bytes on a line such as `VmRSS: 12 kB` of a file.
pub fn size_field(path: &str, key: &str) -> Option<u64> {
    let kibibytes: u64 = field(&setting(path)?, key)?.strip_suffix(" kB")?.parse().ok()?;
    Some(kibibytes << 10)
}

/// The memory that the machine could give without swapping.
pub fn available_bytes() -> Option<u64> {
    size_field("/proc/meminfo", "MemAvailable")
}
