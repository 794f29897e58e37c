//! Weights as people write them: with a decimal point or comma, and perhaps grouped thousands.

use crate::read::settings::Decimal;
use crate::read::token::{self, quoted};

/// Whether a field is a number in some notation.
pub fn is_number(field: &[u8]) -> bool {
    let is_digits = !field.is_empty() && field.iter().all(u8::is_ascii_digit);
    is_digits
        || [Decimal::Point, Decimal::Comma].into_iter().any(|mark| read_with(field, mark).is_ok())
}

/// Reads a number whose decimal mark is known. The other mark, or a space, may group thousands.
fn read_with(field: &[u8], mark: Decimal) -> Result<f64, String> {
    let (decimal, group) = if mark == Decimal::Point { ('.', ',') } else { (',', '.') };
    let text = String::from_utf8_lossy(field).replace('\u{2212}', "-");
    let (whole, fraction) = text.split_at(text.find(decimal).unwrap_or(text.len()));
    let groups: Vec<_> = whole.split([group, ' ', '\'', '\u{a0}', '\u{202f}']).collect();
    let first = groups[0].trim_start_matches(['-', '+']);
    let is_group =
        |digits: &&str| digits.len() == 3 && digits.bytes().all(|byte| byte.is_ascii_digit());
    let is_grouped = (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && groups[1..].iter().all(is_group);
    let bad = || format!("the weight must be a number, not {}", quoted(field));
    if groups.len() > 1 && !is_grouped {
        return Err(bad());
    }
    let plain = groups.concat() + &fraction.replacen(decimal, ".", 1);
    token::weight(Some(plain.as_bytes()))
        .map_err(|cause| if plain.as_bytes() == field { cause } else { bad() })
}

/// How a column of weights is written.
#[derive(Clone, Copy)]
pub enum Notation {
    Given(Decimal),
    /// Some weight can only be read with a decimal comma.
    Commas,
    /// Its points may group thousands.
    Doubtful,
    Unknown,
}

/// Whether weights look like `463` and `1.800`. A program that pads 1.8 with zeros would pad 463 too.
fn may_group_with_points(weights: &[&[u8]]) -> bool {
    let (pointed, bare): (Vec<&[u8]>, Vec<&[u8]>) =
        weights.iter().partition(|it| it.contains(&b'.'));
    !bare.is_empty()
        && bare.iter().all(|field| field.len() <= 3)
        && pointed.iter().any(|field| field.ends_with(b"0"))
        && pointed.iter().all(|field| read_with(field, Decimal::Comma).is_ok())
}

impl Notation {
    pub fn infer<'a>(weights: impl Iterator<Item = &'a [u8]>, given: Option<Decimal>) -> Self {
        let needs_comma = |field: &[u8]| {
            field.contains(&b',')
                && read_with(field, Decimal::Point).is_err()
                && read_with(field, Decimal::Comma).is_ok()
        };
        let weights: Vec<_> = weights.collect();
        match given {
            Some(mark) => Self::Given(mark),
            None if weights.iter().copied().any(needs_comma) => Self::Commas,
            None if may_group_with_points(&weights) => Self::Doubtful,
            None => Self::Unknown,
        }
    }

    /// Whether a point is always a decimal point.
    pub fn has_points(self) -> bool {
        matches!(self, Self::Unknown | Self::Given(Decimal::Point))
    }

    pub fn read(self, field: &[u8]) -> Result<f64, String> {
        let has_comma = field.contains(&b',');
        match self {
            _ if field.is_empty() => token::weight(None),
            Self::Given(mark) => read_with(field, mark),
            Self::Unknown if !has_comma => {
                token::weight(Some(field)).or_else(|_| read_with(field, Decimal::Point))
            }
            _ => match (read_with(field, Decimal::Point), read_with(field, Decimal::Comma)) {
                (Ok(_), Ok(comma)) if has_comma && matches!(self, Self::Commas) => Ok(comma),
                (Ok(point), Ok(comma)) if point.to_bits() != comma.to_bits() => Err(format!(
                    "the weight {} could be {point} or {comma}; pass --decimal point or --decimal \
                     comma",
                    quoted(field)
                )),
                (point, comma) => comma.or(point),
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn padded_points_among_bare_numbers_may_group_thousands() {
        let last = |column: [&str; 2], given| {
            Notation::infer(column.iter().map(|it| it.as_bytes()), given).read(column[1].as_bytes())
        };
        assert!(last(["463", "1.800"], None).unwrap_err().contains("could be 1.8 or 1800"));
        assert_eq!(last(["463", "1.800"], Some(Decimal::Comma)), Ok(1800.0));
        assert_eq!(last(["463.000", "1.800"], None), Ok(1.8));
        assert_eq!(last(["463", "1.825"], None), Ok(1.825));
        assert_eq!(last(["1", "0.500"], None), Ok(0.5));
    }

    #[test]
    fn only_a_weight_with_two_readings_needs_the_flag() {
        let read = |notation: Notation, text: &str| notation.read(text.as_bytes()).ok();
        for (text, value) in [
            ("0,5", 0.5),
            ("0,125", 0.125),
            ("1.234", 1.234),
            ("1.234,5", 1234.5),
            ("1,234.5", 1234.5),
            ("1 234", 1234.0),
            ("1,5e2", 150.0),
        ] {
            assert_eq!(read(Notation::Unknown, text), Some(value), "{text}");
        }
        assert_eq!(read(Notation::Unknown, "1,234"), None);
        assert_eq!(read(Notation::Commas, "1,234"), Some(1.234));
        assert_eq!(read(Notation::Commas, "1.234"), None);
        assert_eq!(read(Notation::Given(Decimal::Point), "1,234"), Some(1234.0));
        assert_eq!(read(Notation::Given(Decimal::Comma), "1.234"), Some(1234.0));
        assert_eq!(read(Notation::Given(Decimal::Comma), "0.5"), None);
    }
}
