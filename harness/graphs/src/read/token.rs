//! Words and numbers within a line.

/// The greatest whole number up to which every one is exact as a weight.
pub const MAX_EXACT: u64 = 1 << 53;

/// The most fields in a row that is held, as a table's and an adjacency line are.
pub const MAX_FIELDS: usize = 1 << 23;
pub const TOO_WIDE: &str = "the line has more than 2^23 fields; write an edge on each line";

/// The words of a line, between spaces and tabs.
#[inline]
pub fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

/// The digits at the start of `text` as a number, and what follows them. `None` if there are none,
/// or too many.
#[inline(always)]
pub fn leading_number(text: &[u8]) -> Option<(u64, &[u8])> {
    let (mut value, mut len) = text.first_chunk().map_or((0, 0), |&word| leading_digits(word));
    while let Some(digit @ 0..=9) = text.get(len).map(|byte| byte.wrapping_sub(b'0')) {
        value = value.wrapping_mul(10).wrapping_add(digit.into());
        len += 1;
    }
    match len {
        1..20 => Some((value, &text[len..])),
        _ => Some((str::from_utf8(&text[..len]).ok()?.parse().ok()?, &text[len..])),
    }
}

/// The value and the count of the digits that start a word, found without a branch on the count.
#[inline(always)]
fn leading_digits(word: [u8; 8]) -> (u64, usize) {
    const EACH: u64 = u64::from_le_bytes([1; 8]);
    let digits = u64::from_le_bytes(word) ^ (EACH * b'0' as u64);
    // A byte above 9 gets its top bit set. A carry spoils only the bytes after such a one.
    let others = (digits.wrapping_add(EACH * 0x76) | digits) & (EACH * 0x80);
    let len = others.trailing_zeros() / 8;
    let digits = digits.unbounded_shl(64 - 8 * len);
    let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    ((fours & 0xffff) * 10_000 + (fours >> 32), len as usize)
}

/// A word of digits alone.
#[inline]
pub fn number(word: &[u8]) -> Option<u64> {
    leading_number(word).and_then(|(value, rest)| rest.is_empty().then_some(value))
}

/// The whole number that a structured format needs here; `what` names it for the message.
#[inline]
pub fn expect_number(word: Option<&[u8]>, what: &str) -> Result<u64, String> {
    let word = word.ok_or_else(|| format!("{what} is missing"))?;
    number(word).ok_or_else(|| format!("{what} must be a whole number, not {}", quoted(word)))
}

/// An id among the `count` that start at `first`.
#[inline]
pub fn declared_id(word: Option<&[u8]>, first: u64, count: u64) -> Result<u64, String> {
    in_range(expect_number(word, "a vertex id")?, first, count)
}

#[inline]
pub fn in_range(id: u64, first: u64, count: u64) -> Result<u64, String> {
    match id.checked_sub(first) {
        Some(place) if place < count => Ok(id),
        _ => Err(format!(
            "vertex {id} is outside the declared range: {count} vertices, numbered from {first}"
        )),
    }
}

/// A weight with a decimal point. NaN and infinities are read: only some workloads mind them.
#[inline]
pub fn weight(word: Option<&[u8]>) -> Result<f64, String> {
    let word = word.ok_or("the weight is missing")?;
    let digits = word.strip_prefix(b"-").unwrap_or(word);
    match number(digits) {
        Some(whole @ ..=MAX_EXACT) => {
            Ok(if digits.len() < word.len() { -(whole as f64) } else { whole as f64 })
        }
        _ if !digits.is_empty() && digits.iter().all(u8::is_ascii_digit) => Err(format!(
            "the weight {} is beyond {MAX_EXACT}, the limit of exact whole weights",
            quoted(word)
        )),
        _ => fast_float2::parse(word)
            .map_err(|_| format!("the weight must be a number, not {}", quoted(word))),
    }
}

/// Refuses anything more on a line.
pub fn expect_end(word: Option<&[u8]>) -> Result<(), String> {
    word.map_or(Ok(()), |word| Err(format!("{} follows where the line should end", quoted(word))))
}

/// Part of a file, made short and safe to print.
pub fn quoted(text: &[u8]) -> String {
    const SHOWN: usize = 40;
    let shown = String::from_utf8_lossy(&text[..text.len().min(SHOWN)]);
    let escape =
        |c: char| if c.is_control() { c.escape_default().to_string() } else { c.to_string() };
    let more = if text.len() > SHOWN { "..." } else { "" };
    format!("`{}{more}`", shown.chars().map(escape).collect::<String>())
}

/// The start of a text, to compare with keywords.
pub fn lowercase(text: &[u8]) -> String {
    String::from_utf8_lossy(&text[..text.len().min(1 << 16)]).to_lowercase()
}

/// Whether a line of a structured format is blank, or a comment.
#[inline]
pub fn is_skipped(line: &[u8]) -> bool {
    matches!(line.trim_ascii_start().first(), None | Some(b'%' | b'#'))
}

/// Whether text starts with what a spreadsheet shows for a failed formula, which is no comment.
pub fn is_cell_error(text: &[u8]) -> bool {
    const ERRORS: [&str; 9] =
        ["N/A", "DIV/0!", "VALUE!", "REF!", "NAME?", "NUM!", "NULL!", "SPILL!", "ERROR!"];
    text.strip_prefix(b"#")
        .is_some_and(|rest| ERRORS.iter().any(|error| rest.starts_with(error.as_bytes())))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_of_any_length_ends_at_any_other_byte() {
        for digits in ["98765432109876543210", "99999999999999999999", "00000000010000000000"] {
            for len in 0..=digits.len() {
                for end in (0..=u8::MAX).filter(|byte| !byte.is_ascii_digit()) {
                    let text = [&digits.as_bytes()[..len], &[end], b"12345678"].concat();
                    let expected = digits[..len].parse().ok().map(|value| (value, &text[len..]));
                    assert_eq!(leading_number(&text), expected);
                }
            }
        }
    }
}
