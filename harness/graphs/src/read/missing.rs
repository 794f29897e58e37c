//! Values that stand for no value, such as R's `NA` and a database's `\N`.

use super::Settings;
use super::settings::Missing;
use super::token::{is_cell_error, quoted};

pub const NO_END: &str = "a vertex id is missing; --missing drop leaves such edges out";

/// Whether a field is what some tool writes for a missing value.
#[inline]
pub fn is_marker(field: &[u8]) -> bool {
    matches!(
        field,
        b"NA"
            | b"N/A"
            | b"n/a"
            | b"<NA>"
            | b"nan"
            | b"NaN"
            | b"NAN"
            | b"-nan"
            | b"NaT"
            | b"None"
            | b"null"
            | b"NULL"
            | b"<null>"
            | b"(null)"
            | b"[NULL]"
            | b"\\N"
            | b"undefined"
    )
}

/// How one table's missing values are treated.
#[derive(Clone, Copy)]
pub struct Gaps {
    policy: Option<Missing>,
    /// Whether the labels are codes of two capitals, where `NA` is Namibia or North America.
    has_codes: bool,
}

impl Gaps {
    pub fn of(settings: &Settings) -> Self {
        Self { policy: settings.missing, has_codes: false }
    }

    pub fn infer<'a>(
        mut ids: impl Iterator<Item = &'a [u8]> + Clone,
        settings: &Settings,
        notes: &mut Vec<String>,
    ) -> Self {
        let has_codes = settings.missing.is_none()
            && ids.clone().all(|id| matches!(id, [] | [b'A'..=b'Z', b'A'..=b'Z']));
        if has_codes && ids.any(|id| id == b"NA") {
            notes.push(
                "`NA` is read as a code like the others; --missing drop leaves it out".to_owned(),
            );
        }
        Self { policy: settings.missing, has_codes }
    }

    /// Whether an edge with this end is left out. R quotes a label that is really `NA`.
    #[inline]
    pub fn drops_end(self, id: &[u8], is_quoted: bool) -> Result<bool, String> {
        let is_marker = is_marker(id) && !(id == b"NA" && (is_quoted || self.has_codes));
        match self.policy {
            Some(Missing::Drop) => Ok(is_marker || id.is_empty() || is_cell_error(id)),
            _ if id.is_empty() => Err(NO_END.to_owned()),
            None if is_marker => Err(format!(
                "a vertex id is {}, which may mean that it is missing; --missing drop leaves such \
                 edges out, and --missing keep reads it as a label",
                quoted(id)
            )),
            _ => Ok(false),
        }
    }

    /// The weight in a field, or `None` if its edge is left out. NaN is a number like any other
    /// unless the user said what to do with missing values.
    #[inline]
    pub fn weight(
        self,
        field: &[u8],
        read: impl FnOnce(&[u8]) -> Result<f64, String>,
    ) -> Result<Option<f64>, String> {
        let is_missing = field.is_empty() || is_marker(field) || is_cell_error(field);
        match self.policy.filter(|_| is_missing) {
            Some(Missing::Drop) => Ok(None),
            Some(Missing::Keep) => Ok(Some(1.0)),
            None if is_missing => read(field).map(Some).map_err(|_| {
                let value =
                    if field.is_empty() { String::new() } else { format!(" ({})", quoted(field)) };
                format!(
                    "the weight is missing{value}; --missing drop leaves such edges out, and \
                     --missing keep gives them the weight 1"
                )
            }),
            None => read(field).map(Some),
        }
    }

    pub fn drops(self) -> bool {
        self.policy == Some(Missing::Drop)
    }
}
