//! Edge lists that say that their ids are text, to be taken as written. `graph convert` writes one
//! where labels such as `null` or `007` would otherwise be misread.

use super::settings::Missing;
use super::text::Text;
use super::{Format, IdKind, Settings};

/// The names that say so, in a header or a comment. Adjacency lines have the first alone.
pub const COLUMNS: [&str; 3] = ["source_text", "target_text", "weight"];

/// What such names on one of the first two lines stand for, where the user has not said otherwise.
pub(super) fn declared(text: &Text, given: &Settings) -> Option<(Format, Settings)> {
    text.head().split(|&byte| byte == b'\n').take(2).find_map(|line| {
        let names = line.strip_prefix(b"# ").unwrap_or(line);
        let delimiter =
            names.strip_prefix(COLUMNS[0].as_bytes())?.first().map_or(' ', |&b| b.into());
        let width =
            (1..=3).find(|&n| names == COLUMNS[..n].join(&delimiter.to_string()).as_bytes())?;
        let mut settings = given.clone();
        settings.ids.get_or_insert(IdKind::Text);
        settings.missing.get_or_insert(Missing::Keep);
        settings.comments.get_or_insert(false);
        settings.delimiter.get_or_insert(delimiter);
        settings.header.get_or_insert(names == line);
        settings.columns.get_or_insert(if width == 3 { "1,2,3" } else { "1,2" }.to_owned());
        Some((if width == 1 { Format::Adjacency } else { Format::Edges }, settings))
    })
}
