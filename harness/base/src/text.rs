//! Bytes to text.

use std::borrow::Cow;

/// The text of a user's file.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    encoding_rs::UTF_8.decode(bytes).0
}
