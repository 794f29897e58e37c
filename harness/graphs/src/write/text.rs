//! The text formats.

use std::io::{self, Result, Write};
use std::path::Path;

use cachewalk_engines::graph::Vertex;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::job::{Job, Output, create, require};
use crate::Ids;
use crate::ids::{Names, Side};
use crate::read::verbatim;
use crate::stored::summarise;

const ONLY_UNDIRECTED: &str = "the format holds only undirected graphs; pass --undirected";

/// Which arcs of an undirected edge to write. A format that cannot say "undirected" gets both.
#[derive(Clone, Copy, PartialEq)]
pub enum Arcs {
    Both,
    Ascending,
    Descending,
}

/// How edges are written, one a line.
#[derive(Clone, Copy)]
struct Style {
    /// Whether ids count from 1, and are not the graph's own.
    from_one: bool,
    prefix: &'static str,
    separator: char,
    arcs: Arcs,
}

const OWN_IDS: Style = Style { from_one: false, prefix: "", separator: ' ', arcs: Arcs::Both };
const FROM_ONE: Style = Style { from_one: true, arcs: Arcs::Ascending, ..OWN_IDS };

fn edges(job: &Job, out: Output, style: Style) -> Result<()> {
    let numbers = Ids::range(1, job.shape.vertices as u64);
    let ids = if style.from_one { &numbers } else { job.ids };
    let writes_all = job.shape.directed || style.arcs == Arcs::Both;
    job.rows.write(out, |block, text| {
        for (u, arc) in block.rows().flat_map(|(u, arcs)| arcs.map(move |arc| (u, arc))) {
            let v = block.targets[arc];
            if writes_all || (u < v) == (style.arcs == Arcs::Ascending) {
                text.extend(style.prefix.as_bytes());
                push_id(text, ids, u, job.is_verbatim);
                text.push(style.separator as u8);
                push_id(text, ids, v, job.is_verbatim);
                if job.weighted {
                    text.push(style.separator as u8);
                    push_weight(text, block.weights.get(arc));
                }
                text.push(b'\n');
            }
        }
    })
}

fn push_number(text: &mut Vec<u8>, number: u64) {
    text.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

/// The shortest text that reads back as the same number.
fn push_weight(text: &mut Vec<u8>, weight: f64) {
    let written = match weight.abs() {
        _ if f64::from(weight as u32) == weight => return push_number(text, weight as u64),
        1e-5..9e15 => write!(text, "{weight}"),
        _ => write!(text, "{weight:e}"),
    };
    written.expect("writing to memory does not fail");
}

/// Quotes a label that would otherwise read as several fields, as a comment, or as missing.
fn push_id(text: &mut Vec<u8>, ids: &Ids, vertex: Vertex, is_verbatim: bool) {
    match &ids.sides[..] {
        [Side { names: Names::Range { first, .. }, .. }] => {
            push_number(text, first + u64::from(vertex))
        }
        [Side { names: Names::Numbers(numbers), .. }] => {
            push_number(text, numbers[vertex as usize])
        }
        _ => match ids.name(vertex).to_string() {
            label
                if is_verbatim
                    || label == "NA"
                    || label.contains([' ', '\t', ',', ';', '|', '"', '\'', '#', '%', '/']) =>
            {
                text.extend(format!("\"{}\"", label.replace('"', "\"\"")).as_bytes());
            }
            label => text.extend(label.as_bytes()),
        },
    }
}

/// Notes what an edge list cannot hold, and writes it.
fn edge_list(job: &mut Job, out: Output, style: Style) -> Result<()> {
    let mut touched = vec![false; job.shape.vertices];
    job.rows.write(&mut io::sink(), |block, _| {
        block.rows().for_each(|(u, arcs)| touched[u as usize] |= !arcs.is_empty());
        if job.shape.directed {
            block.targets.iter().for_each(|&v| touched[v as usize] = true);
        }
    })?;
    let isolated = touched.iter().filter(|&&touched| !touched).count();
    let loss = format!("an edge list leaves out the {isolated} vertices that have no edge");
    job.losses.extend((isolated > 0).then_some(loss));
    if style.arcs == Arcs::Both {
        note_both_ways(job);
    }
    edges(job, out, style)
}

fn note_both_ways(job: &mut Job) {
    let loss =
        "the format cannot say that a graph is undirected, so each edge is written both ways";
    job.losses.extend((!job.shape.directed).then(|| loss.to_owned()));
}

fn direction(job: &Job) -> &'static str {
    if job.shape.directed { "Directed" } else { "Undirected" }
}

/// The names of an edge list's columns.
fn columns(job: &Job, usual: [&str; 3], separator: char) -> String {
    let names = if job.is_verbatim { verbatim::COLUMNS } else { usual };
    names[..2 + usize::from(job.weighted)].join(&separator.to_string())
}

/// Nothing but the edges.
pub fn pairs(job: &mut Job, out: Output, arcs: Arcs) -> Result<()> {
    edges(job, out, Style { arcs, ..OWN_IDS })
}

pub fn gap(job: &mut Job, out: Output) -> Result<()> {
    if job.is_verbatim {
        writeln!(out, "# {}", columns(job, verbatim::COLUMNS, ' '))?;
    }
    edge_list(job, out, OWN_IDS)
}

pub fn gap_weighted(job: &mut Job, out: Output) -> Result<()> {
    job.weighted = true;
    gap(job, out)
}

pub fn snap(job: &mut Job, out: Output) -> Result<()> {
    let columns = columns(job, ["FromNodeId", "ToNodeId", "Weight"], '\t');
    writeln!(out, "# {} graph\n# {columns}", direction(job))?;
    edge_list(job, out, Style { separator: '\t', arcs: Arcs::Ascending, ..OWN_IDS })
}

pub fn table(job: &mut Job, out: Output, separator: char) -> Result<()> {
    writeln!(out, "{}", columns(job, ["source", "target", "weight"], separator))?;
    edge_list(job, out, Style { separator, ..OWN_IDS })
}

pub fn adjacency(job: &mut Job, out: Output) -> Result<()> {
    writeln!(out, "# {} graph as adjacency lines", direction(job))?;
    if job.is_verbatim {
        writeln!(out, "# {}", verbatim::COLUMNS[0])?;
    }
    job.rows.write(out, |block, text| {
        for (u, arcs) in block.rows() {
            push_id(text, job.ids, u, job.is_verbatim);
            for &v in block.targets[arcs].iter().filter(|&&v| job.shape.directed || u < v) {
                text.push(b' ');
                push_id(text, job.ids, v, job.is_verbatim);
            }
            text.push(b'\n');
        }
    })
}

/// The comment above Graphalytics properties that shows them, and the file of `vertices`, to be ours.
pub fn signature(vertices: &Path, properties: &str) -> Result<String> {
    let seed = summarise(&std::fs::File::open(vertices)?)?.checksum;
    Ok(format!("# Written by cachewalk: {:016x}", xxh3_64_with_seed(properties.as_bytes(), seed)))
}

pub fn graphalytics(job: &mut Job, out: Output) -> Result<()> {
    require(!job.ids.has_labels(), "Graphalytics ids are numbers, and this graph's are text")?;
    let is_named = job.path.extension().is_some_and(|extension| extension == "e");
    require(is_named, "name the Graphalytics edge file, which ends in .e")?;
    let (vertices, name) = (job.path.with_extension("v"), job.path.file_stem().unwrap_or_default());
    create(&vertices, |out| {
        (0..job.shape.vertices).try_for_each(|v| writeln!(out, "{}", job.ids.name(v as Vertex)))
    })?;
    let properties = [
        format!("vertex-file = {}.v", name.display()),
        format!("edge-file = {}.e", name.display()),
        format!("meta.vertices = {}", job.shape.vertices),
        format!("meta.edges = {}", job.shape.edges()),
        format!("directed = {}", job.shape.directed),
        "edge-properties.names = weight".to_owned(),
        "edge-properties.types = real".to_owned(),
    ];
    let lines = properties.map(|property| format!("graph.{}.{property}\n", name.display()));
    let text = lines[..if job.weighted { 7 } else { 5 }].concat();
    let signature = signature(&vertices, &text)?;
    create(&job.path.with_extension("properties"), |out| write!(out, "{signature}\n{text}"))?;
    pairs(job, out, Arcs::Ascending)
}

pub fn konect(job: &mut Job, out: Output) -> Result<()> {
    let symmetry = if job.shape.directed { "asym" } else { "sym" };
    let (weights, n) = (if job.weighted { "weighted" } else { "unweighted" }, job.shape.vertices);
    writeln!(out, "% {symmetry} {weights}\n% {} {n} {n}", job.shape.edges())?;
    edges(job, out, FROM_ONE)
}

pub fn dimacs(job: &mut Job, out: Output) -> Result<()> {
    note_both_ways(job);
    job.weighted = true;
    writeln!(out, "p sp {} {}", job.shape.vertices, job.shape.arcs)?;
    edges(job, out, Style { prefix: "a ", arcs: Arcs::Both, ..FROM_ONE })
}

pub fn pace(job: &mut Job, out: Output) -> Result<()> {
    require(!job.shape.directed, ONLY_UNDIRECTED)?;
    writeln!(out, "p tw {} {}", job.shape.vertices, job.shape.edges())?;
    edges(job, out, FROM_ONE)
}

pub fn matrix_market(job: &mut Job, out: Output) -> Result<()> {
    let field = match job.weighted {
        false => "pattern",
        true if job.has_whole_weights(u32::MAX.into())? => "integer",
        true => "real",
    };
    let symmetry = if job.shape.directed { "general" } else { "symmetric" };
    let (n, entries) = (job.shape.vertices, job.shape.edges());
    writeln!(out, "%%MatrixMarket matrix coordinate {field} {symmetry}\n{n} {n} {entries}")?;
    edges(job, out, Style { arcs: Arcs::Descending, ..FROM_ONE })
}

pub fn metis(job: &mut Job, out: Output) -> Result<()> {
    require(!job.shape.directed, ONLY_UNDIRECTED)?;
    let code = if job.weighted { " 001" } else { "" };
    writeln!(out, "{} {}{code}", job.shape.vertices, job.shape.edges())?;
    job.rows.write(out, |block, text| {
        for (_, arcs) in block.rows() {
            for arc in arcs.clone() {
                text.extend((arc > arcs.start).then_some(b' '));
                push_number(text, u64::from(block.targets[arc]) + 1);
                if job.weighted {
                    text.push(b' ');
                    push_weight(text, block.weights.get(arc));
                }
            }
            text.push(b'\n');
        }
    })
}

/// The counts, then every offset, every target and any weights, one a line.
pub fn ligra(job: &mut Job, out: Output) -> Result<()> {
    fn lines(text: &mut Vec<u8>, numbers: impl Iterator<Item = f64>) {
        for number in numbers {
            push_weight(text, number);
            text.push(b'\n');
        }
    }
    note_both_ways(job);
    let (prefix, rows) = (if job.weighted { "Weighted" } else { "" }, job.rows);
    writeln!(out, "{prefix}AdjacencyGraph\n{}\n{}", job.shape.vertices, job.shape.arcs)?;
    rows.write(out, |block, text| lines(text, block.offsets.windows(2).map(|row| row[0] as f64)))?;
    rows.write(out, |block, text| lines(text, block.targets.iter().map(|&v| v.into())))?;
    if job.weighted {
        rows.write(out, |block, text| {
            lines(text, (0..block.targets.len()).map(|arc| block.weights.get(arc)))
        })?;
    }
    Ok(())
}
