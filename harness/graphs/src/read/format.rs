//! The formats that can be read, and their names.

use cachewalk_base::error::suggestion;

macro_rules! formats {
    ($($format:ident: $($name:literal),+;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
        pub enum Format { $($format),* }

        const FORMATS: &[(Format, &[&str])] = &[$((Format::$format, &[$($name),+])),*];
    };
}

// Each format with what `--format` takes for it; the first is its name.
formats! {
    Edges: "edges", "edgelist", "edge-list", "snap", "el", "wel", "csv", "tsv", "txt";
    Ratings: "ratings", "bipartite";
    Matrix: "matrix", "adjacency-matrix";
    EdgeIndex: "edge-index", "edge_index";
    Parquet: "parquet";
    Arrow: "arrow", "feather", "ipc";
    Workbook: "excel", "xlsx", "xls";
    Numpy: "npy", "numpy";
    Scipy: "npz", "scipy";
    Konect: "konect";
    Graphalytics: "graphalytics", "ldbc";
    Adjacency: "adjacency", "adjlist", "adjacency-lines";
    Dimacs: "dimacs", "pace", "gr";
    MatrixMarket: "mtx", "matrix-market", "matrixmarket";
    Metis: "metis";
    Ligra: "ligra";
    Gap: "gap", "sg", "wsg";
    WebGraph: "webgraph", "bv", "bvgraph";
    Galois: "galois";
    GaloisInteger: "galois-integer";
    GaloisFloat: "galois-float";
    Gbbs: "gbbs", "pasgal";
    // The network formats, from here to the end.
    GraphMl: "graphml";
    Gexf: "gexf";
    Gml: "gml";
    Dot: "dot", "graphviz", "gv";
    Json: "json", "node-link", "jsonl";
    Pajek: "pajek", "net";
    Lgl: "lgl";
    Leda: "leda", "gw";
    Gdf: "gdf";
    Apoc: "apoc", "neo4j";
}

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
        FORMATS[self as usize].1[0]
    }

    /// Whether it says how a table's cells make a graph, whatever kind of file holds the table.
    pub fn is_shape(self) -> bool {
        matches!(self, Self::Edges | Self::Ratings | Self::Matrix | Self::EdgeIndex)
    }

    /// Whether it declares vertices, and gives edges named attributes.
    pub fn is_network(self) -> bool {
        self >= Self::GraphMl
    }
}
