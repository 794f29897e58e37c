//! METIS: the counts, then line `i` lists the neighbours of vertex `i`, from 1. Every edge is
//! listed from both ends, and an empty line is a vertex without edges.

use cachewalk_base::error::Result;

use super::symmetry::Balance;
use super::text::{Sample, Text};
use super::token::{declared_id, expect_end, expect_number, is_skipped, number, weight, words};
use crate::build::{Collector, Naming, Parsed};

#[derive(Clone, Copy)]
struct Header {
    vertices: u64,
    edges: u64,
    /// The vertex's size and weights, which start each line and which no workload uses.
    vertex_values: u64,
    weighted: bool,
}

impl Header {
    fn parse(line: &[u8]) -> Result<Self, String> {
        let mut words = words(line);
        let vertices = expect_number(words.next(), "the number of vertices")?;
        let edges = expect_number(words.next(), "the number of edges")?;
        let mut optional = |what, default| {
            words.next().map_or(Ok(default), |word| expect_number(Some(word), what))
        };
        let (code, constraints) =
            (optional("the format code", 0)?, optional("the number of vertex weights", 1)?);
        expect_end(words.next())?;
        let [sizes, vertex_weights, edge_weights] = [code / 100, code / 10 % 10, code % 10];
        if sizes.max(vertex_weights).max(edge_weights) > 1 {
            bail!("the format code must be up to three digits of 0 or 1, not {code}");
        }
        let vertex_values = sizes.saturating_add(vertex_weights * constraints.max(1));
        Ok(Self { vertices, edges, vertex_values, weighted: edge_weights == 1 })
    }
}

/// The lines after the header.
struct Body {
    header: Header,
    /// The vertices whose lines have been read.
    read: u64,
    arcs: u64,
    self_loops: u64,
    balance: Balance,
}

impl Body {
    fn new(header: Header) -> Self {
        Self { header, read: 0, arcs: 0, self_loops: 0, balance: Balance::new(header.vertices) }
    }

    /// Gives each edge once, from its lesser end.
    fn line(
        &mut self,
        line: &[u8],
        mut edge: impl FnMut(u64, u64, Option<f64>),
    ) -> Result<(), String> {
        let Header { vertices, vertex_values, weighted, .. } = self.header;
        let is_blank = line.trim_ascii().is_empty();
        if is_skipped(line) && (!is_blank || self.read == vertices || vertex_values > 0) {
            return Ok(());
        } else if self.read == vertices {
            bail!("the header declares {vertices} vertices, and this is one more");
        }
        self.read += 1;
        let mut words = words(line);
        (0..vertex_values).try_for_each(|_| weight(words.next()).map(drop))?;
        while let Some(word) = words.next() {
            let (u, v) = (self.read, declared_id(Some(word), 1, vertices)?);
            let weight = weighted.then(|| weight(words.next())).transpose()?;
            self.balance.count_half(u - 1, v - 1, weight);
            self.arcs += 1;
            self.self_loops += u64::from(u == v);
            if u <= v {
                edge(u, v, weight);
            }
        }
        Ok(())
    }

    fn finish(&self) -> Result<(), String> {
        let Header { vertices, edges, vertex_values, .. } = self.header;
        // Without a final newline, an empty last line cannot be seen.
        let unseen = u64::from(vertex_values == 0);
        let found = self.read;
        if found + unseen < vertices {
            bail!(
                "the header declares {vertices} vertices, but the file has {found}; is it cut off?"
            );
        } else if ![self.arcs, self.arcs + self.self_loops].contains(&edges.saturating_mul(2)) {
            let found = self.arcs as f64 / 2.0;
            bail!(
                "the header declares {edges} edges, but the file has {found}, counting each end as \
                 half"
            );
        }
        self.balance.check(1)
    }
}

/// Whether the lines are a METIS file. An edge list can start like one, so without the name's word
/// for it they must hold together as one; with it, they must only not look like an edge list.
pub fn fits(sample: &Sample, is_named: bool) -> bool {
    let mut lines = sample.lines.iter().skip_while(|line| is_skipped(line.text));
    let Some(Ok(header)) = lines.next().map(|line| Header::parse(line.text)) else { return false };
    let rows = lines.clone().filter(|line| !is_skipped(line.text));
    let mut widths = rows.clone().map(|line| words(line.text).count());
    let first_width = widths.next();
    let is_ragged = widths.any(|width| Some(width) != first_width);
    let mut body = Body::new(header);
    let parses = lines.all(|line| body.line(line.text, |_, _, _| ()).is_ok());
    if sample.is_whole && parses && body.finish().is_ok() && (is_named || body.arcs > 0) {
        return true;
    }
    // Adjacency lines never start twice with the same vertex.
    let mut starts: Vec<_> =
        rows.filter_map(|line| words(line.text).next().and_then(number)).collect();
    starts.sort_unstable();
    let repeats = starts.windows(2).any(|pair| pair[0] == pair[1]);
    let could_be_cut = parses && header.vertices > 1 && header.edges > 0;
    if is_named {
        is_ragged || could_be_cut
    } else {
        !sample.is_whole && could_be_cut && is_ragged && repeats
    }
}

pub fn read(mut text: Text, collector: &mut Collector) -> Result<Parsed> {
    let explain = |cause| format!("{cause} (read as METIS; --format says otherwise)");
    let header =
        text.find(|line| (!is_skipped(line.text)).then(|| Header::parse(line.text)).transpose())?;
    let (header, line) = (header.ok_or_else(|| text.error("there is no header"))?, text.line);
    // Every vertex takes a line, so the file backs as many as it turns out to have.
    let naming = Naming::declared(1, header.vertices, header.vertices);
    let (naming, mut body) = (naming.map_err(|cause| text.error(cause))?, Body::new(header));
    text.each_line(collector, |line, batch| {
        body.line(line, |u, v, weight| batch.push(u, v, weight)).map_err(explain)
    })?;
    body.finish().map_err(|cause| text.error_at(line, explain(cause)))?;
    Ok(Parsed::new(naming, false, header.weighted))
}
