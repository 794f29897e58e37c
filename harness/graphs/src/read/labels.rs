//! Ids in formats that allow both numbers and text.

use std::borrow::Cow;
use std::collections::HashMap;

use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::IdKind;
use super::missing::is_marker;
use super::token::{MAX_EXACT, is_cell_error, leading_number, quoted};
use crate::build::Naming;

/// An id that is a number: digits, or a whole number as numeric libraries print one (`7.0`,
/// `7.000000000000000000e+00`, `1e+05`). A spreadsheet's `1.2E+11` may have lost digits, and is not
/// one.
pub fn numeric_id(field: &[u8]) -> Option<u64> {
    match leading_number(field)? {
        (id, b"" | b".0" | b".00" | b".000000") => Some(id),
        (_, [b'.' | b'e' | b'E', ..]) => {
            let value: f64 = fast_float2::parse(field).ok()?;
            let id = (value.fract() == 0.0 && value <= MAX_EXACT as f64).then_some(value as u64)?;
            let has_all_digits = match field {
                [.., b'e', b'+', _, _] if field.len() > 17 => true,
                // Every digit is there, as in `2.9E+01`.
                [digits @ .., b'e' | b'E', b'+', _, _]
                    if digits.iter().filter(|byte| byte.is_ascii_digit()).count()
                        > id.checked_ilog10().unwrap_or(0) as usize =>
                {
                    true
                }
                // R uses an exponent where that is shorter, and keeps 15 digits.
                [.., b'e', b'+', _, _] => (field.len() as u32..15).contains(&id.checked_ilog10()?),
                // Java and Spark use one from ten million on, and keep every digit.
                [_, b'.', .., b'E', b'7'..=b'9'] | [_, b'.', .., b'E', b'1', _] => true,
                _ => field.len() > 17 && field.contains(&b'e'),
            };
            has_all_digits.then_some(id)
        }
        _ => None,
    }
}

/// Whether a field is a large number cut short, such as `1.23457E+11`.
fn is_rounded(field: &[u8]) -> bool {
    matches!(field, [b'1'..=b'9', b'.', .., b'e' | b'E', b'+', _, _])
        && fast_float2::parse::<f64, _>(field).is_ok()
        && numeric_id(field).is_none()
}

pub fn is_padded(field: &[u8]) -> bool {
    matches!(field, [b'0', b'0'..=b'9', ..])
}

/// Turns fields into the numbers that stand for them in a batch.
#[derive(Clone)]
pub enum Resolver {
    /// `padded` says whether leading zeros are expected. Otherwise `07` might not mean `7`.
    Numbers {
        padded: bool,
    },
    Text(Labels),
}

impl Resolver {
    /// Chooses by the ids of the first rows. A few that are not numbers are taken for mistakes.
    pub fn infer<'a, R: IntoIterator<Item = &'a [u8]>>(
        rows: impl Iterator<Item = R>,
        given: Option<IdKind>,
        notes: &mut Vec<String>,
    ) -> Self {
        let rows: Vec<Vec<_>> = rows
            .map(|row| row.into_iter().filter(|id| !id.is_empty() && !is_marker(id)).collect())
            .collect();
        let is_numeric = |row: &&Vec<&[u8]>| row.iter().all(|id| numeric_id(id).is_some());
        let numeric = rows.iter().filter(is_numeric).count();
        let starts_numeric = rows.first().is_none_or(|row| is_numeric(&row));
        let is_text = 2 * numeric + usize::from(starts_numeric) <= rows.len();
        let mut ids = rows.iter().flatten();
        match given {
            Some(IdKind::Numbers) => Self::Numbers { padded: true },
            Some(IdKind::Text) => Self::Text(Labels::default()),
            None if is_text => {
                let is_number_like =
                    |id: &&&[u8]| fast_float2::parse::<f64, _>(id).is_ok_and(f64::is_finite);
                let odd = ids.clone().find(|id| numeric_id(id).is_none());
                if let Some(odd) = odd.filter(|_| ids.any(|id| is_number_like(&id))) {
                    notes.push(format!(
                        "ids are read as text, because of {}; --ids text confirms that",
                        quoted(odd)
                    ));
                }
                Self::Text(Labels { is_guess: true, ..Labels::default() })
            }
            None => {
                let mut spellings = HashMap::new();
                let is_clash = |id: &&[u8]| {
                    spellings.insert(numeric_id(id), id.len()).is_some_and(|len| len != id.len())
                };
                let padded = ids.clone().find(|id| is_padded(id)).filter(|_| !ids.any(is_clash));
                notes.extend(padded.map(|id| quoted(id)).map(|id| {
                    format!("ids such as {id} are read as numbers; --ids text keeps their zeros")
                }));
                Self::Numbers { padded: padded.is_some() }
            }
        }
    }

    pub fn id(&mut self, field: &[u8]) -> Result<u64, String> {
        match self {
            _ if field.is_empty() => Err("a vertex id is missing".to_owned()),
            _ if is_cell_error(field) => {
                Err(format!("a vertex id is the spreadsheet error {}", quoted(field)))
            }
            Self::Text(Labels { is_guess: true, .. }) if is_rounded(field) => Err(format!(
                "the id {} is a number that has lost digits; save ids in full, or pass --ids text \
                 if it is a label",
                quoted(field)
            )),
            Self::Text(labels) => labels.position(field),
            Self::Numbers { padded: false } if is_padded(field) => Err(format!(
                "the id {} has leading zeros, unlike others; pass --ids numbers to drop them, or \
                 --ids text to keep them",
                quoted(field)
            )),
            Self::Numbers { .. } => numeric_id(field).ok_or_else(|| {
                format!(
                    "a vertex id must be a whole number from 0 to 2^64 - 1, not {}; if ids are \
                     labels, pass --ids text",
                    quoted(field)
                )
            }),
        }
    }

    pub fn finish(self, notes: &mut Vec<String>) -> Naming {
        match self {
            Self::Text(labels) => Naming::Labels(labels.finish(notes)),
            Self::Numbers { .. } => Naming::Named,
        }
    }
}

/// Names vertices by distinct labels: as numbers if they all are, unless the user asked for text.
pub fn name_by(labels: Vec<Box<str>>, kind: Option<IdKind>) -> Naming {
    let number = |label: &[u8]| numeric_id(label).filter(|_| kind.is_some() || !is_padded(label));
    let numbers: Option<Vec<_>> = labels.iter().map(|label| number(label.as_bytes())).collect();
    let is_distinct = |numbers: &Vec<u64>| {
        let mut sorted = numbers.clone();
        sorted.sort_unstable();
        sorted.is_sorted_by(|a, b| a < b)
    };
    let numbers = numbers.filter(|_| kind != Some(IdKind::Text)).filter(is_distinct);
    numbers.map_or(Naming::Labels(labels), Naming::Numbers)
}

/// Distinct labels, numbered as they first appear.
#[derive(Clone, Default)]
pub struct Labels {
    positions: HashMap<Box<str>, u64>,
    /// The first label that was not UTF-8.
    legacy: Option<String>,
    /// Whether the ids were taken for labels without the user's word.
    is_guess: bool,
}

impl Labels {
    pub fn len(&self) -> u64 {
        self.positions.len() as u64
    }

    pub fn contains(&self, field: &[u8]) -> bool {
        str::from_utf8(field).is_ok_and(|label| self.positions.contains_key(label))
    }

    /// The labels, by position.
    pub fn finish(self, notes: &mut Vec<String>) -> Vec<Box<str>> {
        notes.extend(self.legacy.map(|label| {
            format!(
                "the text is not UTF-8, so it is read as Windows-1252, as in `{label}`; \
                --encoding names another"
            )
        }));
        let mut labels = vec![Box::default(); self.positions.len()];
        self.positions.into_iter().for_each(|(label, position)| labels[position as usize] = label);
        labels
    }

    pub fn position(&mut self, field: &[u8]) -> Result<u64, String> {
        let label = str::from_utf8(field).map(Cow::from).unwrap_or_else(|_| {
            let label = cachewalk_base::text::decode(field);
            self.legacy.get_or_insert_with(|| label.replace(char::is_control, "?"));
            label
        });
        // Spellings that look alike are one label: a no-break space and a plain one, or an accent
        // composed with its letter and one that follows it.
        let label = match label.is_ascii() || (is_nfc(&label) && !label.contains('\u{a0}')) {
            true => label,
            false => label.replace('\u{a0}', " ").nfc().collect::<String>().into(),
        };
        if let Some(&position) = self.positions.get(&*label) {
            return Ok(position);
        } else if label.contains(|c: char| c.is_ascii_control() || c == char::REPLACEMENT_CHARACTER)
        {
            bail!(
                "the id {} holds a control character or damaged text; is it binary, or in another \
                 --encoding?",
                quoted(field)
            );
        }
        let position = self.positions.len() as u64;
        self.positions.insert(label.into(), position);
        Ok(position)
    }
}
