//! The dictionaries in which NetworkX writes an edge's attributes: `{'weight': 3, 'kind': 'road'}`.

use super::decimal::is_number;
use crate::read::names::{normalise, weight_rank};

/// Each key and its value, without quotes.
pub fn entries(field: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    let mut rest =
        field.strip_prefix(b"{").and_then(|rest| rest.strip_suffix(b"}")).unwrap_or_default();
    std::iter::from_fn(move || {
        let (key, value) = (take_until(&mut rest, b':')?, take_until(&mut rest, b',')?);
        // NumPy's scalars print as `np.float64(3.0)`, and a `Decimal` likewise.
        let called = value.strip_suffix(b")").filter(|_| value[0].is_ascii_alphabetic());
        let inner = called.and_then(|call| call.splitn(2, |&byte| byte == b'(').nth(1));
        Some((unquote(key), unquote(inner.unwrap_or(value))))
    })
}

/// The value under a key, or nothing.
pub fn get<'a>(field: &'a [u8], key: &str) -> &'a [u8] {
    entries(field).find(|(name, _)| *name == key.as_bytes()).map_or(&[], |(_, value)| value)
}

/// Whether it holds a number under a name for weights.
pub fn has_weight(field: &[u8]) -> bool {
    let is_weight = |key| weight_rank(&normalise(&String::from_utf8_lossy(key))).is_some();
    entries(field).any(|(key, value)| is_number(value) && is_weight(key))
}

/// The text before the first `mark` that is outside quotes and brackets, or else all of it.
fn take_until<'a>(text: &mut &'a [u8], mark: u8) -> Option<&'a [u8]> {
    let (mut quote, mut depth, mut is_escaped) = (None, 0usize, false);
    let end = text.iter().position(|&byte| {
        match (quote, byte) {
            (Some(_), _) if std::mem::take(&mut is_escaped) => {}
            (Some(_), b'\\') => is_escaped = true,
            (Some(open), _) => quote = (byte != open).then_some(open),
            (None, b'\'' | b'"') => quote = Some(byte),
            (None, b'(' | b'[' | b'{') => depth += 1,
            (None, b')' | b']' | b'}') => depth = depth.saturating_sub(1),
            (None, _) => return byte == mark && depth == 0,
        }
        false
    });
    let taken = text[..end.unwrap_or(text.len())].trim_ascii();
    *text = end.map_or(&[], |end| &text[end + 1..]);
    (!taken.is_empty()).then_some(taken)
}

fn unquote(text: &[u8]) -> &[u8] {
    match text {
        [b'\'', inner @ .., b'\''] | [b'"', inner @ .., b'"'] => inner,
        _ => text,
    }
}
