//! The text formats.

use std::io::Write;

use cachewalk_base::error::Result;
use cachewalk_engines::graph::{ArcBlock, Vertex};

use super::{Job, Output};
use crate::Ids;
use crate::ids::{Names, Side};

/// Which arcs of an undirected edge to write. A format that cannot say "undirected" gets both.
#[derive(Clone, Copy, PartialEq)]
enum Arcs {
    Both,
    Ascending,
    Descending,
}

/// How edges are written, one a line.
#[derive(Clone, Copy)]
struct Style<'a> {
    ids: &'a Ids,
    prefix: &'a str,
    separator: char,
    weighted: bool,
    arcs: Arcs,
}

impl<'a> Style<'a> {
    fn new(ids: &'a Ids, weighted: bool, arcs: Arcs) -> Self {
        Self { ids, prefix: "", separator: ' ', weighted, arcs }
    }

    fn write(self, job: &Job, out: &mut Output) -> Result<()> {
        by_block(job, out, |block, text| {
            for (u, arc) in block.rows().flat_map(|(u, arcs)| arcs.map(move |arc| (u, arc))) {
                let v = block.targets[arc];
                if job.shape.directed
                    || self.arcs == Arcs::Both
                    || (u < v) == (self.arcs == Arcs::Ascending)
                {
                    text.extend(self.prefix.as_bytes());
                    push_id(text, self.ids, u);
                    text.push(self.separator as u8);
                    push_id(text, self.ids, v);
                    if self.weighted {
                        text.push(self.separator as u8);
                        push_weight(text, block.weights.get(arc));
                    }
                    text.push(b'\n');
                }
            }
        })
    }
}

fn by_block(job: &Job, out: &mut Output, format: impl Fn(ArcBlock, &mut Vec<u8>)) -> Result<()> {
    let mut text = Vec::new();
    job.stored.scan(|block| {
        text.clear();
        format(block, &mut text);
        out.bytes(&text)
    })
}

fn push_number(text: &mut Vec<u8>, mut number: u64) {
    let (mut digits, mut start) = ([0; 20], 20);
    while start == 20 || number > 0 {
        start -= 1;
        (digits[start], number) = (b'0' + (number % 10) as u8, number / 10);
    }
    text.extend_from_slice(&digits[start..]);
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
fn push_id(text: &mut Vec<u8>, ids: &Ids, vertex: Vertex) {
    match &ids.sides[..] {
        [Side { names: Names::Range { first, .. }, .. }] => {
            push_number(text, first + u64::from(vertex))
        }
        [Side { names: Names::Numbers(numbers), .. }] => {
            push_number(text, numbers[vertex as usize])
        }
        _ => match ids.name(vertex).to_string() {
            label
                if label == "NA"
                    || label.contains([' ', '\t', ',', ';', '|', '"', '\'', '#', '%', '/']) =>
            {
                text.extend(format!("\"{}\"", label.replace('"', "\"\"")).as_bytes());
            }
            label => text.extend(label.as_bytes()),
        },
    }
}

/// An edge list by the graph's own ids, which has no place for a vertex without edges.
fn edge_list(job: &mut Job, header: &str, style: Style) -> Result<()> {
    let mut touched = vec![false; job.shape.vertices];
    job.stored.scan(|block| {
        block.rows().for_each(|(u, arcs)| touched[u as usize] |= !arcs.is_empty());
        if job.shape.directed {
            block.targets.iter().for_each(|&v| touched[v as usize] = true);
        }
        Ok(())
    })?;
    let isolated = touched.iter().filter(|&&touched| !touched).count();
    if isolated > 0 {
        job.losses
            .push(format!("an edge list leaves out the {isolated} vertices that have no edge"));
    }
    if style.arcs == Arcs::Both {
        note_both_ways(job);
    }
    with_header(job, header, style)
}

fn note_both_ways(job: &mut Job) {
    if !job.shape.directed {
        let loss =
            "the format cannot say that a graph is undirected, so each edge is written both ways";
        job.losses.push(loss.to_owned());
    }
}

fn with_header(job: &mut Job, header: &str, style: Style) -> Result<()> {
    job.main_file(|job, out| out.bytes(header.as_bytes()).and_then(|()| style.write(job, out)))
}

fn from_one(job: &Job) -> Ids {
    Ids::range(1, job.shape.vertices as u64)
}

fn direction(job: &Job) -> &'static str {
    if job.shape.directed { "Directed" } else { "Undirected" }
}

fn require_undirected(job: &Job) -> Result<()> {
    match job.shape.directed {
        true => job.refuse("the format holds only undirected graphs; pass --undirected"),
        false => Ok(()),
    }
}

pub fn gap(job: &mut Job) -> Result<()> {
    edge_list(job, "", Style::new(job.ids, false, Arcs::Both))
}

pub fn gap_weighted(job: &mut Job) -> Result<()> {
    edge_list(job, "", Style::new(job.ids, true, Arcs::Both))
}

pub fn snap(job: &mut Job) -> Result<()> {
    let weight = if job.weighted { "\tWeight" } else { "" };
    let header = format!("# {} graph\n# FromNodeId\tToNodeId{weight}\n", direction(job));
    edge_list(
        job,
        &header,
        Style { separator: '\t', ..Style::new(job.ids, job.weighted, Arcs::Ascending) },
    )
}

pub fn table(job: &mut Job, separator: char) -> Result<()> {
    let columns = &["source", "target", "weight"][..2 + usize::from(job.weighted)];
    let header = columns.join(&separator.to_string()) + "\n";
    edge_list(job, &header, Style { separator, ..Style::new(job.ids, job.weighted, Arcs::Both) })
}

pub fn adjacency(job: &mut Job) -> Result<()> {
    job.main_file(|job, out| {
        writeln!(out, "# {} graph as adjacency lines", direction(job))?;
        by_block(job, out, |block, text| {
            for (u, arcs) in block.rows() {
                push_id(text, job.ids, u);
                for &v in block.targets[arcs].iter().filter(|&&v| job.shape.directed || u < v) {
                    text.push(b' ');
                    push_id(text, job.ids, v);
                }
                text.push(b'\n');
            }
        })
    })
}

pub fn graphalytics(job: &mut Job) -> Result<()> {
    if !matches!(&job.ids.sides[..], [Side { names: Names::Range { .. } | Names::Numbers(_), .. }])
    {
        return job.refuse("Graphalytics ids are numbers, and this graph's are text");
    } else if job.path.extension().is_none_or(|extension| extension != "e") {
        return job.refuse("name the Graphalytics edge file, which ends in .e");
    }
    let properties = std::fs::read_to_string(job.path.with_extension("properties"));
    if properties.is_ok_and(|text| text.contains("windowsize")) {
        return job.refuse("a WebGraph's .properties file would be replaced; choose another name");
    }
    with_header(job, "", Style::new(job.ids, job.weighted, Arcs::Ascending))?;
    job.file(job.path.with_extension("v"), |job, out| {
        (0..job.shape.vertices).try_for_each(|v| writeln!(out, "{}", job.ids.name(v as Vertex)))
    })?;
    job.file(job.path.with_extension("properties"), |job, out| {
        let name = job.path.file_stem().unwrap_or_default().display();
        let mut property = |key: &str, value: String| writeln!(out, "graph.{name}.{key} = {value}");
        property("vertex-file", format!("{name}.v"))?;
        property("edge-file", format!("{name}.e"))?;
        property("meta.vertices", job.shape.vertices.to_string())?;
        property("meta.edges", job.shape.edges().to_string())?;
        property("directed", job.shape.directed.to_string())?;
        if job.weighted {
            property("edge-properties.names", "weight".to_owned())?;
            property("edge-properties.types", "real".to_owned())?;
        }
        Ok(())
    })
}

pub fn konect(job: &mut Job) -> Result<()> {
    let (ids, vertices) = (from_one(job), job.shape.vertices);
    let symmetry = if job.shape.directed { "asym" } else { "sym" };
    let weights = if job.weighted { "weighted" } else { "unweighted" };
    let header = format!("% {symmetry} {weights}\n% {} {vertices} {vertices}\n", job.shape.edges());
    with_header(job, &header, Style::new(&ids, job.weighted, Arcs::Ascending))
}

pub fn dimacs(job: &mut Job) -> Result<()> {
    note_both_ways(job);
    let (ids, header) =
        (from_one(job), format!("p sp {} {}\n", job.shape.vertices, job.shape.arcs));
    with_header(job, &header, Style { prefix: "a ", ..Style::new(&ids, true, Arcs::Both) })
}

pub fn pace(job: &mut Job) -> Result<()> {
    require_undirected(job)?;
    let (ids, header) =
        (from_one(job), format!("p tw {} {}\n", job.shape.vertices, job.shape.edges()));
    with_header(job, &header, Style::new(&ids, false, Arcs::Ascending))
}

pub fn matrix_market(job: &mut Job) -> Result<()> {
    let field = match job.weighted {
        false => "pattern",
        true if job.has_whole_weights(u32::MAX.into())? => "integer",
        true => "real",
    };
    let symmetry = if job.shape.directed { "general" } else { "symmetric" };
    let (ids, n, edges) = (from_one(job), job.shape.vertices, job.shape.edges());
    let header = format!("%%MatrixMarket matrix coordinate {field} {symmetry}\n{n} {n} {edges}\n");
    with_header(job, &header, Style::new(&ids, job.weighted, Arcs::Descending))
}

pub fn metis(job: &mut Job) -> Result<()> {
    require_undirected(job)?;
    job.main_file(|job, out| {
        let code = if job.weighted { " 001" } else { "" };
        writeln!(out, "{} {}{code}", job.shape.vertices, job.shape.edges())?;
        by_block(job, out, |block, text| {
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
    })
}

/// The counts, then every offset, every target and any weights, one a line.
pub fn ligra(job: &mut Job) -> Result<()> {
    fn lines(text: &mut Vec<u8>, numbers: impl Iterator<Item = f64>) {
        for number in numbers {
            push_weight(text, number);
            text.push(b'\n');
        }
    }
    note_both_ways(job);
    job.main_file(|job, out| {
        let prefix = if job.weighted { "Weighted" } else { "" };
        writeln!(out, "{prefix}AdjacencyGraph\n{}\n{}", job.shape.vertices, job.shape.arcs)?;
        by_block(job, out, |block, text| {
            lines(text, block.offsets.windows(2).map(|ends| ends[0] as f64))
        })?;
        by_block(job, out, |block, text| lines(text, block.targets.iter().map(|&v| v.into())))?;
        if job.weighted {
            by_block(job, out, |block, text| {
                lines(text, (0..block.targets.len()).map(|arc| block.weights.get(arc)))
            })?;
        }
        Ok(())
    })
}
