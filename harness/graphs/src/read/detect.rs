//! Telling a file's format: by its content first, and by its name where that leaves a doubt.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fs::File;
use std::io;

use cachewalk_base::error::{Error, Result};

use super::archive::open_zip;
use super::csr::{galois, gap, gbbs};
use super::files::Files;
use super::member::split_name;
use super::text::{Line, Sample, Text};
use super::token::{MAX_FIELDS, TOO_WIDE, is_skipped, lowercase, number, words};
use super::{Format, Settings, dimacs, konect, matrix_market, metis, network};

/// Files that are easily mistaken for a graph that can be read, by how they start in lower case.
const HTML: [&str; 10] =
    ["<!doctype", "<html", "<head", "<body", "<!--", "<title", "<h1", "<meta", "<script", "<error"];
const OTHER_TEXT: &[(&[&str], &str)] = &[
    (&HTML, "an HTML page, not a graph; the download probably failed"),
    (&["<?xml"], "XML, but neither GraphML nor GEXF; export the graph as one of those"),
    (&["{", "[[", "[\n"], "JSON or a printed list, without objects for edges; save it as CSV"),
    (&["version https://git-lfs"], "a Git LFS pointer, not the file itself; run `git lfs pull`"),
];
const OTHER_BINARY: &[(&[u8], &str)] = &[
    (b"7z\xbc\xaf", "a 7-Zip archive; unpack it first"),
    (b"Rar!\x1a", "a RAR archive; unpack it first"),
    (b"\x04\x22\x4d\x18", "compressed with LZ4; unpack it first"),
    (b"PK\x03\x04", "an archive inside an archive; unpack it first"),
    (b"FEA1", "Feather version 1; save it as version 2"),
    (b"\xff\x06\0\0sNaPpY", "compressed with Snappy; unpack it first"),
    (b"Obj\x01", "an Avro table; save it as Parquet"),
    (b"SQLite format 3\0", "a database; export its table of edges as CSV"),
    (b"\x80\x04\x95", "a Python pickle, which only Python can read; save it as GraphML or CSV"),
    (b"\x80\x05\x95", "a Python pickle, which only Python can read; save it as GraphML or CSV"),
    (b"%PDF-", "a PDF document, not a graph"),
];
const SERVER_ERRORS: [&str; 6] =
    ["not found", "forbidden", "access denied", "unauthorized", "bad gateway", "too many requests"];

pub fn binary_format(
    head: &[u8],
    name: &str,
    properties: &HashMap<String, String>,
) -> Option<Format> {
    if head.starts_with(b"PAR1") && head.iter().any(|&byte| is_control(byte)) {
        Some(Format::Parquet)
    } else if head.starts_with(b"ARROW1\0\0")
        || head.starts_with(b"\xff\xff\xff\xff") && properties.is_empty()
    {
        Some(Format::Arrow)
    } else if head.starts_with(b"\x93NUMPY") {
        Some(Format::Numpy)
    } else if head.starts_with(b"\xd0\xcf\x11\xe0") {
        Some(Format::Workbook)
    } else if properties.contains_key("graphclass") || properties.contains_key("windowsize") {
        Some(Format::WebGraph)
    } else if gbbs::is_gbbs(head) {
        Some(Format::Gbbs)
    } else if galois::is_galois(head) && !gap::is_gap(head) {
        Some(Format::Galois)
    } else {
        let is_named = matches!(split_name(name).1.as_str(), "sg" | "wsg");
        (gap::is_gap(head) || (is_named && matches!(head.first(), Some(0 | 1))))
            .then_some(Format::Gap)
    }
}

/// The format of a zip file that is no mere archive.
pub fn zipped_format(file: &File) -> io::Result<Option<Format>> {
    let archive = open_zip(file)?;
    let has = |name: &str| archive.index_for_name(name).is_some();
    if has("xl/workbook.xml") {
        Ok(Some(Format::Workbook))
    } else if has("[Content_Types].xml") || has("mimetype") {
        Err(io::Error::other(
            "this is a document, or a spreadsheet other than .xlsx and .xls; save it as CSV",
        ))
    } else {
        Ok((has("format.npy") && has("shape.npy")).then_some(Format::Scipy))
    }
}

/// Hive separates fields by the byte 1, so that one is text.
fn is_control(byte: u8) -> bool {
    matches!(byte, 0 | 2..=8 | 14..=25 | 28..=31)
}

/// The format of a text that starts with the bytes `head`. [`Format::Edges`] stands for any table:
/// its reader tells the shapes apart.
pub fn text_format(
    text: &Text,
    head: &[u8],
    files: &Files,
    given: Option<Format>,
    settings: &Settings,
    notes: &mut Vec<String>,
) -> Result<Format> {
    refuse_binary(text, head)?;
    let is_table = settings.columns.is_some() || settings.header.is_some();
    let marked = network::detect(text).filter(|&format| format != Format::Apoc || !is_table);
    if marked.is_none() {
        refuse_other_text(text, given.is_some())?;
    }
    given.or(marked).map_or_else(|| line_format(text, files, settings, notes), Ok)
}

fn refuse_binary(text: &Text, head: &[u8]) -> Result<()> {
    let sample = text.sample();
    if let Some((_, kind)) = OTHER_BINARY.iter().find(|(magic, _)| head.starts_with(magic)) {
        return Err(Error::input(format!("{}: this is {kind}", text.name)));
    }
    let is_binary = |line: &&Line| line.text.iter().any(|&byte| is_control(byte));
    let Some(line) = sample.lines.iter().find(is_binary) else { return Ok(()) };
    let hint = match split_name(&text.name).1.as_str() {
        "graph" => "; a WebGraph file needs its .properties file beside it",
        _ => "",
    };
    let cause = format!("this is binary data, not text in a known format{hint}");
    Err(text.error_at(line.number, cause))
}

/// Refuses an empty file and, unless the format was given, other kinds of text.
fn refuse_other_text(text: &Text, format_given: bool) -> Result<()> {
    let sample = text.sample();
    let filled: Vec<_> =
        sample.lines.iter().filter(|line| !line.text.trim_ascii().is_empty()).collect();
    let Some(first) = filled.first() else {
        let empty = || Err(Error::input(format!("{}: the file is empty", text.name)));
        return if sample.is_whole { empty() } else { Ok(()) };
    };
    let start: String =
        filled.iter().take(2).map(|line| lowercase(line.text.trim_ascii()) + "\n").collect();
    // A label in braces has more after it on its line, and no quotes.
    let is_label = start.starts_with('{') && !start.starts_with("{\n") && !start.contains('"');
    let other = OTHER_TEXT
        .iter()
        .find(|(starts, _)| !is_label && starts.iter().any(|s| start.starts_with(s)));
    let is_server_error =
        filled.len() == 1 && SERVER_ERRORS.iter().any(|error| start.contains(error));
    let kind =
        other.map(|(_, kind)| *kind).filter(|kind| !format_given || kind.starts_with("an HTML"));
    match kind.or(is_server_error.then_some("a server's error message; the download failed")) {
        Some(kind) => Err(text.error_at(first.number, format!("this is {kind}"))),
        None => Ok(()),
    }
}

fn line_format(
    text: &Text,
    files: &Files,
    settings: &Settings,
    notes: &mut Vec<String>,
) -> Result<Format> {
    let (sample, extension) = (text.sample(), split_name(&text.name).1);
    let rows: Vec<_> = sample.lines.iter().copied().filter(|line| !is_skipped(line.text)).collect();
    let first_word = rows.first().and_then(|line| words(line.text).next()).unwrap_or_default();
    let mut comments = sample.lines.iter().take_while(|line| is_skipped(line.text));
    let mut top = sample.lines.iter().take(20).chain(comments.clone());
    Ok(if top.any(|line| matrix_market::is_banner(line.text)) {
        Format::MatrixMarket
    } else if matches!(first_word, b"AdjacencyGraph" | b"WeightedAdjacencyGraph") {
        Format::Ligra
    } else if dimacs::is_dimacs(&sample) {
        Format::Dimacs
    } else if comments.clone().any(|line| konect::is_banner(line.text)) {
        Format::Konect
    } else if files.vertices.is_some() || files.properties.is_some() && extension == "e" {
        Format::Graphalytics
    } else if settings.columns.is_some() || settings.header.is_some() {
        Format::Edges
    } else if network::is_lgl(text, &sample, &extension)? {
        Format::Lgl
    } else if comments.any(|line| lowercase(line.text).contains("adjacency li")) && !is_pairs(&rows)
        || extension == "adjlist"
        // NetworkX dates its adjacency lists.
        || sample.lines.get(1).is_some_and(|line| line.text.starts_with(b"# GMT "))
    {
        Format::Adjacency
    } else if matches!(extension.as_str(), "v" | "properties" | "offsets") && !is_pairs(&rows) {
        let cause = "the .e or .graph file that this belongs to is not beside it";
        return Err(files.main.error(cause));
    } else {
        let format = by_shape(text, &sample, &rows, &extension)?;
        // Longer lines than an edge with a weight and a time leave no doubt.
        let is_short = || rows.iter().all(|row| words(row.text).count() <= 4);
        if format == Format::Adjacency && extension != "adj" && is_short() {
            let note = "each line is read as a vertex and its neighbours; --format settles it";
            notes.push(note.to_owned());
        }
        format
    })
}

fn is_pairs(rows: &[Line]) -> bool {
    rows.iter().all(|row| words(row.text).take(3).count() == 2)
}

/// Tells apart the formats that are nothing but rows of numbers.
fn by_shape(text: &Text, sample: &Sample, rows: &[Line], extension: &str) -> Result<Format> {
    let is_named_metis = matches!(extension, "graph" | "metis" | "chaco");
    let is_named_edges = matches!(extension, "el" | "wel" | "edges" | "edgelist" | "e" | "csv");
    if !is_named_edges && metis::fits(sample, is_named_metis) {
        return Ok(Format::Metis);
    } else if let Some(row) = rows.iter().find(|row| words(row.text).nth(MAX_FIELDS).is_some()) {
        return Err(text.error_at(row.number, TOO_WIDE));
    }
    let numbers = |row: &Line| words(row.text).map(number).collect::<Option<Vec<_>>>();
    let whole_rows: Option<Vec<_>> = rows.iter().map(numbers).collect();
    let first = rows.first().and_then(numbers).unwrap_or_default();
    if extension == "mtx" && matches!(first[..], [rows, columns, _] if rows == columns) {
        let cause = "there is no %%MatrixMarket line; pass --format mtx if this line is the size \
                     of a general matrix, or --format edges if it is an edge";
        return Err(text.error_at(rows[0].number, cause));
    }
    let Some(whole_rows) = whole_rows.filter(|_| !is_named_edges) else {
        let is_list = |row: &Line| {
            words(row.text).next().and_then(|id| id.strip_suffix(b":")).and_then(number).is_some()
        };
        let is_lists = !rows.is_empty() && rows.iter().all(is_list);
        return Ok(if extension == "adj" || is_lists { Format::Adjacency } else { Format::Edges });
    };
    let widths: BTreeSet<_> = whole_rows.iter().map(Vec::len).collect();
    let sources: HashSet<_> = whole_rows.iter().map(|row| row[0]).collect();
    // In a file cut off mid-line, or with a count above it, the odd row out says nothing.
    let inner: BTreeSet<_> = whole_rows.iter().skip(1).rev().skip(1).map(Vec::len).collect();
    let has_counts_first =
        widths.len() == 2 && first.len() <= 2 && first.last() == Some(&(rows.len() as u64 - 1));
    Ok(match widths.len() {
        _ if sources.len() < whole_rows.len() => Format::Edges,
        _ if extension == "adj" => Format::Adjacency,
        3.. if inner.len() > 1 || whole_rows.len() < 5 => Format::Adjacency,
        2 if widths.last() > Some(&3) && !has_counts_first => {
            let odd = whole_rows.iter().position(|row| row.len() != first.len()).unwrap_or(0);
            let cause = "the lines differ in length; pass --format adjacency if each lists a \
                         vertex's neighbours, or --columns 1,2 or 1,2,3 if each is one edge";
            return Err(text.error_at(rows[odd].number, cause));
        }
        _ => Format::Edges,
    })
}
