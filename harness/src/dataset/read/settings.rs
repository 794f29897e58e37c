//! What a user can say about a file, where the file itself is ambiguous.

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use super::Format;
use crate::dataset::reference::parse_flag;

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
    /// The file to read inside an archive or a folder
    #[arg(long, value_name = "FILE")]
    pub member: Option<String>,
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

impl Settings {
    pub(in crate::dataset) fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        match key {
            "columns" => self.columns = Some(parse_columns(value)?),
            "header" => self.header = Some(parse_flag(key, value)?),
            "delimiter" => self.delimiter = Some(parse_delimiter(value)?),
            "decimal" => self.decimal = Some(parse_word(key, value)?),
            "ids" => self.ids = Some(parse_word(key, value)?),
            "encoding" => self.encoding = Some(parse_encoding(value)?),
            "member" => self.member = Some(value.to_owned()),
            _ => return Err(format!("unknown key `{key}`")),
        }
        Ok(())
    }

    /// A setting that was given, but that a format other than a text table would ignore.
    pub(super) fn first_unused_by(&self, format: Format) -> Option<&'static str> {
        let has_labels = matches!(format, Format::Parquet | Format::Adjacency);
        let unused = [
            ("columns", self.columns.is_some() && format != Format::Parquet),
            ("header", self.header == Some(true)),
            ("delimiter", self.delimiter.is_some() && format != Format::Adjacency),
            ("decimal", self.decimal == Some(Decimal::Comma)),
            ("ids", self.ids == Some(IdKind::Text) && !has_labels),
        ];
        unused.into_iter().find(|(_, unused)| *unused).map(|(flag, _)| flag)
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
    match (2..=3).contains(&columns.len())
        && columns.iter().all(|column| !matches!(*column, "" | "0"))
    {
        true => Ok(columns.join(",")),
        false => {
            Err(format!("`columns` takes two or three names, or numbers from 1, not `{text}`"))
        }
    }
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
    let encoding = encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
    let unknown = || format!("`{label}` is not a known encoding, as windows-1251 or shift_jis are");
    encoding.map(|encoding| encoding.name().to_owned()).ok_or_else(unknown)
}
