//! What a user can say about a file, where the file itself is ambiguous.

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use super::Format;
use crate::stored::Parallel;

/// What `--weight-from` takes to leave weights out.
pub const NO_WEIGHTS: &str = "none";

/// Each is worked out from the file unless it is given.
#[derive(clap::Args, Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[command(next_help_heading = "Where a file is ambiguous", about = None, long_about = None)]
#[serde(default)]
pub struct Settings {
    /// The source, target and any weight column, by name or by number from 1, such as 1,2
    #[arg(long, value_name = "SOURCE,TARGET[,WEIGHT]", value_parser = parse_columns)]
    pub columns: Option<String>,
    /// Whether the first row holds the columns' names
    #[arg(long, value_name = "true|false", value_parser = |text: &str| parse_flag("header", text))]
    pub header: Option<bool>,
    /// What separates fields: space, tab, comma, semicolon, or the character itself
    #[arg(long, value_parser = parse_delimiter)]
    pub delimiter: Option<char>,
    /// The decimal mark in weights; the other mark may then group thousands
    #[arg(long)]
    pub decimal: Option<Decimal>,
    /// Whether ids are numbers or text
    #[arg(long)]
    pub ids: Option<IdKind>,
    /// The text's encoding, such as windows-1251
    #[arg(long, value_parser = parse_encoding)]
    pub encoding: Option<String>,
    /// The file to read inside an archive or a folder, or the sheet of a workbook
    #[arg(long, value_name = "FILE")]
    pub member: Option<String>,
    /// What to do with an edge that lacks an end or its weight
    #[arg(long)]
    pub missing: Option<Missing>,
    /// Whether lines such as `#tag other` are comments, and not edges
    #[arg(long, value_name = "true|false", value_parser = |text: &str| parse_flag("comments", text))]
    pub comments: Option<bool>,
    /// The edge attribute or column that holds the weights, or `none`
    #[arg(long, value_name = "NAME")]
    pub weight_from: Option<String>,
    /// Which weight parallel edges get [default: least]
    #[arg(long)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub parallel: Option<Parallel>,
}

#[derive(ValueEnum, Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Decimal {
    Point,
    Comma,
}

#[derive(ValueEnum, Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum IdKind {
    Numbers,
    Text,
}

#[derive(ValueEnum, Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Missing {
    /// Leave the edge out
    Drop,
    /// Read NA, null and the like as labels, and a missing weight as 1
    Keep,
}

impl Settings {
    pub(crate) fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        match key {
            "columns" => self.columns = Some(parse_columns(value)?),
            "header" => self.header = Some(parse_flag(key, value)?),
            "delimiter" => self.delimiter = Some(parse_delimiter(value)?),
            "decimal" => self.decimal = Some(parse_word(key, value)?),
            "ids" => self.ids = Some(parse_word(key, value)?),
            "encoding" => self.encoding = Some(parse_encoding(value)?),
            "member" => self.member = Some(value.to_owned()),
            "missing" => self.missing = Some(parse_word(key, value)?),
            "comments" => self.comments = Some(parse_flag(key, value)?),
            "weight_from" => self.weight_from = Some(value.to_owned()),
            "parallel" => self.parallel = Some(parse_word(key, value)?),
            _ => bail!("unknown key `{key}`"),
        }
        Ok(())
    }

    pub(crate) fn wants_no_weights(&self) -> bool {
        self.weight_from.as_deref() == Some(NO_WEIGHTS)
    }

    /// A setting that was given, but that the format would ignore.
    pub(super) fn first_unused_by(&self, format: Format) -> Option<&'static str> {
        use Format::{Adjacency, Arrow, Numpy, Parquet, Workbook};
        let is_cells = format.is_shape() || format == Workbook;
        let is_table = is_cells || matches!(format, Parquet | Arrow | Numpy);
        let is_lines = format.is_shape() || format == Adjacency;
        let has_attributes = is_table || format.is_network();
        let has_labels = has_attributes || format == Adjacency;
        let has_weight_names =
            has_attributes && !matches!(format, Format::Matrix | Format::EdgeIndex);
        let names_weight = self.weight_from.is_some() && !self.wants_no_weights();
        let unused = [
            ("columns", self.columns.is_some() && !is_table),
            ("header", self.header == Some(true) && !is_cells),
            ("delimiter", self.delimiter.is_some() && !is_lines),
            ("decimal", self.decimal == Some(Decimal::Comma) && !is_table),
            ("ids", self.ids == Some(IdKind::Text) && !has_labels),
            ("missing", self.missing.is_some() && !has_labels),
            ("comments", self.comments == Some(false) && !is_lines && !is_cells),
            ("weight-from", names_weight && !has_weight_names),
        ];
        unused.into_iter().find(|(_, unused)| *unused).map(|(flag, _)| flag)
    }
}

pub fn parse_flag(key: &str, value: &str) -> Result<bool, String> {
    match value.trim().to_lowercase().as_str() {
        "true" | "yes" => Ok(true),
        "false" | "no" => Ok(false),
        _ => Err(format!("`{key}` takes true or false, not `{value}`")),
    }
}

fn parse_word<T: ValueEnum>(key: &str, value: &str) -> Result<T, String> {
    T::from_str(value.trim(), true).map_err(|_| {
        let words = T::value_variants().iter().filter_map(T::to_possible_value);
        let words: Vec<_> = words.map(|word| format!("`{}`", word.get_name())).collect();
        format!("`{key}` takes {}, not `{value}`", words.join(" or "))
    })
}

fn parse_columns(text: &str) -> Result<String, String> {
    let columns: Vec<_> = text.trim().trim_matches(['[', ']']).split(',').map(str::trim).collect();
    let is_sound = (2..=3).contains(&columns.len())
        && !columns.iter().any(|column| matches!(*column, "" | "0"));
    ensure!(is_sound, "`columns` takes two or three names, or numbers from 1, not `{text}`");
    Ok(columns.join(","))
}

fn parse_delimiter(text: &str) -> Result<char, String> {
    match (text, text.as_bytes()) {
        ("space" | " ", _) => Ok(' '),
        ("tab" | "\t" | "\\t", _) => Ok('\t'),
        ("comma", _) => Ok(','),
        ("semicolon", _) => Ok(';'),
        (_, &[mark]) if mark.is_ascii_punctuation() && mark != b'"' => Ok(mark.into()),
        _ => {
            Err(format!("`delimiter` takes space, tab, comma, semicolon or one mark, not `{text}`"))
        }
    }
}

fn parse_encoding(label: &str) -> Result<String, String> {
    let encoding = cachewalk_base::text::encoding_named(label.as_bytes());
    let unknown = || format!("`{label}` is not a known encoding, as windows-1251 or shift_jis are");
    encoding.map(str::to_owned).ok_or_else(unknown)
}
