//! A checksum that a file carries inside itself, so that damage shows before anything is parsed.
//!
//! The writer puts [`BLANK`] into a field of the file's own format, near its end. Its zeros are then
//! replaced by the XXH3 of all the other bytes. Files from before checksums have no such field.

use memchr::memmem;
use xxhash_rust::xxh3::Xxh3;

const MARK: &str = "cachewalk-xxh3:";
pub const BLANK: &str = "cachewalk-xxh3:0000000000000000";

/// Where the digits are, and what they should be.
fn digits(bytes: &[u8]) -> Option<(std::ops::Range<usize>, String)> {
    let start = memmem::rfind(bytes, MARK.as_bytes())? + MARK.len();
    let end = bytes.len().min(start + BLANK.len() - MARK.len());
    let mut hash = Xxh3::new();
    // Git and Windows change the ends of lines, which is no damage.
    for part in [&bytes[..start], &bytes[end..]] {
        part.split(|&byte| byte == b'\r').for_each(|piece| hash.update(piece));
    }
    Some((start..end, format!("{:016x}", hash.digest())))
}

pub fn sealed(mut bytes: Vec<u8>) -> Vec<u8> {
    if let Some((place, digits)) = digits(&bytes) {
        bytes.splice(place, digits.into_bytes());
    }
    bytes
}

/// Seals JSON by a key `checksum` at the end of its last object.
pub fn sealed_json(mut json: String) -> Vec<u8> {
    let end = json[..json.rfind('}').unwrap_or(0)].trim_end().len();
    let indent = if json.contains('\n') { "\n  " } else { "" };
    json.insert_str(end, &format!(",{indent}\"checksum\": \"{BLANK}\""));
    sealed((json + "\n").into_bytes())
}

pub fn is_broken(bytes: &[u8]) -> bool {
    digits(bytes).is_some_and(|(place, digits)| bytes[place] != *digits.as_bytes())
}
