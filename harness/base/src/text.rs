//! Bytes to text. Nothing else in the harness decodes a user's file.

use std::borrow::Cow;
use std::io::Read;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

/// Text in the encoding of its byte-order mark, or else in UTF-8 or Windows-1252. That gives every
/// byte its own character, so a wrong guess cannot make two words alike.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    if str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 }.decode(bytes).0
}

/// The standard name of an encoding, such as `windows-1251` for `cp1251`.
pub fn encoding_named(label: &[u8]) -> Option<&'static str> {
    Encoding::for_label_no_replacement(label).map(Encoding::name)
}

/// A stream that starts with `head`, as UTF-8 without a byte-order mark. A mark overrides the
/// `encoding`. If neither says otherwise, the bytes pass unchanged and unchecked.
pub fn decoding<R: Read>(stream: R, head: &[u8], encoding: Option<&str>) -> impl Read + use<R> {
    // UTF-16 without its mark shows as Latin text with a zero in every other byte.
    let is_latin = |utf16: &&'static Encoding| {
        let text = utf16.decode_without_bom_handling(head).0;
        let latin = text.chars().filter(|c| matches!(c, '\t'..='\r' | ' '..='ÿ')).count();
        head.len() > 3 && 10 * latin > 8 * (head.len() / 2)
    };
    let given = encoding.and_then(|label| Encoding::for_label(label.as_bytes()));
    let encoding = given.or_else(|| [UTF_16LE, UTF_16BE].into_iter().find(is_latin));
    DecodeReaderBytesBuilder::new()
        .encoding(encoding.filter(|&other| other != UTF_8 && Encoding::for_bom(head).is_none()))
        .utf8_passthru(true)
        .strip_bom(true)
        .build(stream)
}
