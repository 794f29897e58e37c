//! Reading users' files: exactly, or not at all.
//!
//! A [`Source`] finds the files, unpacks them and tells their format. Each format's reader then
//! pushes edges, by the file's own ids, into a collector and returns what else it learnt.

mod adjacency;
mod archive;
mod attributes;
mod columnar;
mod csr;
mod decompress;
mod detect;
mod dimacs;
mod files;
mod graphalytics;
mod guard;
mod konect;
mod labels;
mod ligra;
mod matrix;
mod matrix_market;
mod metis;
mod missing;
mod network;
mod numpy;
mod parts;
mod settings;
mod source;
mod symmetry;
mod table;
mod text;
mod token;
mod webgraph;
mod workbook;

use cachewalk_base::error::suggestion;
pub use files::with_known_extension;
pub use settings::{IdKind, Settings};
pub use source::Source;

use super::build::{Naming, Vertices};

/// A format that can be read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Edges,
    Ratings,
    Matrix,
    EdgeIndex,
    Parquet,
    Arrow,
    Workbook,
    Numpy,
    Scipy,
    Konect,
    Graphalytics,
    Adjacency,
    Dimacs,
    MatrixMarket,
    Metis,
    Ligra,
    Gap,
    /// With the type of its weights, if the user said.
    Galois(Option<csr::Number>),
    Gbbs,
    WebGraph,
    GraphMl,
    Gexf,
    Gml,
    Dot,
    Json,
    Pajek,
    Lgl,
    Leda,
    Gdf,
    Apoc,
}

/// Each format with what `--format` takes for it; the first is its name.
const FORMATS: &[(Format, &[&str])] = &[
    (Format::Edges, &["edges", "edgelist", "edge-list", "snap", "el", "wel", "csv", "tsv", "txt"]),
    (Format::Ratings, &["ratings", "bipartite"]),
    (Format::Matrix, &["matrix", "adjacency-matrix"]),
    (Format::EdgeIndex, &["edge-index", "edge_index"]),
    (Format::Parquet, &["parquet"]),
    (Format::Arrow, &["arrow", "feather", "ipc"]),
    (Format::Workbook, &["excel", "xlsx", "xls"]),
    (Format::Numpy, &["npy", "numpy"]),
    (Format::Scipy, &["npz", "scipy"]),
    (Format::Konect, &["konect"]),
    (Format::Graphalytics, &["graphalytics", "ldbc"]),
    (Format::Adjacency, &["adjacency", "adjlist", "adjacency-lines"]),
    (Format::Dimacs, &["dimacs", "pace", "gr"]),
    (Format::MatrixMarket, &["mtx", "matrix-market", "matrixmarket"]),
    (Format::Metis, &["metis"]),
    (Format::Ligra, &["ligra"]),
    (Format::Gap, &["gap", "sg", "wsg"]),
    (Format::WebGraph, &["webgraph", "bv", "bvgraph"]),
    (Format::Galois(None), &["galois"]),
    (Format::Galois(Some(csr::Number::Integer)), &["galois-integer"]),
    (Format::Galois(Some(csr::Number::Float)), &["galois-float"]),
    (Format::Gbbs, &["gbbs", "pasgal"]),
    (Format::GraphMl, &["graphml"]),
    (Format::Gexf, &["gexf"]),
    (Format::Gml, &["gml"]),
    (Format::Dot, &["dot", "graphviz", "gv"]),
    (Format::Json, &["json", "node-link", "jsonl"]),
    (Format::Pajek, &["pajek", "net"]),
    (Format::Lgl, &["lgl"]),
    (Format::Leda, &["leda", "gw"]),
    (Format::Gdf, &["gdf"]),
    (Format::Apoc, &["apoc", "neo4j"]),
];

impl Format {
    pub fn named(name: &str) -> Result<Self, String> {
        let lower = name.trim().to_lowercase();
        let found = FORMATS.iter().find(|(_, names)| names.contains(&lower.as_str()));
        found.map(|(format, _)| *format).ok_or_else(|| {
            let names: Vec<_> = FORMATS.iter().map(|(_, names)| names[0]).collect();
            let hint = suggestion(name, names.iter().copied());
            format!("unknown format `{name}`; the formats are {}{hint}", names.join(", "))
        })
    }

    pub fn name(self) -> &'static str {
        let found = FORMATS.iter().find(|(format, _)| *format == self);
        found.expect("every format is listed").1[0]
    }

    /// Whether it says how a table's cells make a graph, whatever kind of file holds the table.
    fn is_shape(self) -> bool {
        matches!(self, Self::Edges | Self::Ratings | Self::Matrix | Self::EdgeIndex)
    }
}

/// What a reader learnt besides the edges.
pub struct Parsed {
    pub vertices: Vertices,
    pub directed: bool,
    pub weighted: bool,
    /// What it had to assume, and how to say otherwise.
    pub notes: Vec<String>,
}

impl Parsed {
    fn new(naming: Naming, directed: bool, weighted: bool) -> Self {
        Self { vertices: Vertices::Shared(naming), directed, weighted, notes: Vec::new() }
    }

    /// An undirected graph whose sources and targets are different vertices, whatever their ids.
    fn bipartite(sides: [(&'static str, Naming); 2], weighted: bool) -> Self {
        Self { vertices: Vertices::Bipartite(sides), directed: false, weighted, notes: Vec::new() }
    }
}
