//! A short cut for the rows that make up large files: two numbers, and perhaps a weight and a
//! time, with one mark between each. Any other line takes the general path.

use super::Delimiter;
use super::columns::Columns;
use super::layout::RowFormat;
use crate::read::labels::is_padded;
use crate::read::token::{self, leading_number};

type Edge = (u64, u64, Option<f64>);

#[derive(Clone, Copy)]
pub struct Plain {
    marks: [u8; 2],
    weighted: bool,
    has_spare_column: bool,
}

impl Plain {
    pub fn of(layout: &RowFormat, delimiter: Delimiter) -> Option<Self> {
        let marks = match delimiter {
            Delimiter::Spaces => [b' ', b'\t'],
            Delimiter::Byte(mark) => [mark; 2],
            Delimiter::Colons => return None,
        };
        let Columns { source: 0, target: 1, weight: weight @ (None | Some(2)), .. } =
            layout.columns
        else {
            return None;
        };
        let has_spare_column =
            layout.width > 2 + usize::from(weight.is_some()) && !layout.blank_columns.contains(&2);
        let is_plain = layout.notation.has_points()
            && layout.attribute.is_none()
            && !layout.has_weight_policy
            && layout.direction_column.is_none();
        is_plain.then_some(Self { marks, weighted: weight.is_some(), has_spare_column })
    }

    /// The edge on the first line of `text`, and the lines after it.
    #[inline(always)]
    pub fn parse(self, text: &[u8]) -> Option<(Edge, &[u8])> {
        let id = |text| leading_number(text).filter(|_| !is_padded(text));
        let (source, rest) = id(text)?;
        let (target, mut rest) = id(self.after_mark(rest)?)?;
        let mut weight = None;
        if self.weighted {
            let text = self.after_mark(rest)?;
            let field;
            (field, rest) = text.split_at(
                text.iter().position(|byte| self.marks.contains(byte) || *byte == b'\n')?,
            );
            weight = Some(token::weight(Some(field)).ok()?);
        }
        if self.has_spare_column && !rest.starts_with(b"\n") {
            rest = leading_number(self.after_mark(rest)?)?.1;
        }
        match rest {
            [b'\n', rest @ ..] | [b' ', b'\n', rest @ ..] => Some(((source, target, weight), rest)),
            _ => None,
        }
    }

    #[inline(always)]
    fn after_mark(self, text: &[u8]) -> Option<&[u8]> {
        text.split_first()
            .filter(|(mark, _)| **mark == self.marks[0] || **mark == self.marks[1])
            .map(|(_, rest)| rest)
    }
}
