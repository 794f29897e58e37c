//! Public graphs by name: where each is published, who made it, and what it must contain.

use std::path::Path;

use cachewalk_base::error::{Error, Result};

use super::Stored;

/// One public graph.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub name: &'static str,
    /// The folder that it is published in.
    pub address: &'static str,
    pub file: &'static str,
    /// The publisher's counts, before cleaning.
    pub vertices: u64,
    pub edges: u64,
    /// Whether its publisher says so, whatever the file says.
    pub undirected: bool,
    pub weighted: bool,
    /// Whether its ids are too long to be numbers.
    pub(super) text_ids: bool,
    pub credit: &'static str,
    /// About the size of the download.
    pub bytes_per_edge: f64,
}

const SNAP: Entry = Entry {
    name: "",
    address: "https://snap.stanford.edu/data/",
    file: "",
    vertices: 0,
    edges: 0,
    undirected: false,
    weighted: false,
    text_ids: false,
    credit: "Stanford Large Network Dataset Collection (SNAP), Leskovec and Krevl",
    bytes_per_edge: 4.0,
};
const COMMUNITIES: Entry = Entry {
    address: "https://snap.stanford.edu/data/bigdata/communities/",
    undirected: true,
    ..SNAP
};
const DIMACS: Entry = Entry {
    address: "http://www.diag.uniroma1.it/challenge9/data/USA-road-d/",
    weighted: true,
    credit: "9th DIMACS Implementation Challenge",
    ..SNAP
};
const PACE: Entry = Entry {
    address: "https://raw.githubusercontent.com/ben-strasser/road-graphs-pace16/d65496ca1e6a99e3fb782af04ef706b7f39ce876/",
    undirected: true,
    credit: "9th DIMACS Implementation Challenge, converted by Ben Strasser",
    ..SNAP
};

const DIMACS_10: Entry = Entry {
    address: "https://sites.cc.gatech.edu/dimacs10/archive/data/streets/",
    undirected: true,
    credit: "10th DIMACS Implementation Challenge, from OpenStreetMap",
    ..SNAP
};
const SUITESPARSE: Entry = Entry {
    address: "https://sparse.tamu.edu/MM/Gleich/",
    credit: "David Gleich, in the SuiteSparse Matrix Collection of Davis and Hu",
    ..SNAP
};
const KONECT: Entry =
    Entry { address: "http://konect.cc/files/", credit: "KONECT, Kunegis", ..SNAP };
const LAW: Entry = Entry {
    credit: "Laboratory for Web Algorithmics, Boldi and Vigna",
    bytes_per_edge: 0.35,
    ..SNAP
};

#[rustfmt::skip]
pub const ENTRIES: &[Entry] = &[
    PACE.with("road-ny", "NY.gr.xz", 264_346, 365_050),
    PACE.with("road-ne", "NE.gr.xz", 1_524_453, 1_934_010),
    DIMACS.with("road-cal", "USA-road-d.CAL.gr.gz", 1_890_815, 4_657_742),
    DIMACS.with("road-usa", "USA-road-d.USA.gr.gz", 23_947_347, 58_333_344),
    SNAP.with("livejournal", "soc-LiveJournal1.txt.gz", 4_847_571, 68_993_773),
    SNAP.with("pokec", "soc-pokec-relationships.txt.gz", 1_632_803, 30_622_564),
    Entry { text_ids: true, ..SNAP.with("gplus", "gplus_combined.txt.gz", 107_614, 13_673_453) },
    SNAP.with("patents", "cit-Patents.txt.gz", 3_774_768, 16_518_948),
    SNAP.with("twitter", "twitter-2010.txt.gz", 41_652_230, 1_468_364_884),
    COMMUNITIES.with("amazon", "com-amazon.ungraph.txt.gz", 334_863, 925_872),
    COMMUNITIES.with("com-lj", "com-lj.ungraph.txt.gz", 3_997_962, 34_681_189),
    COMMUNITIES.with("orkut", "com-orkut.ungraph.txt.gz", 3_072_441, 117_185_083),
    COMMUNITIES.with("friendster", "com-friendster.ungraph.txt.gz", 65_608_366, 1_806_067_135),
    DIMACS_10.with("road-europe", "europe.osm.graph.bz2", 50_912_018, 54_054_660),
    SUITESPARSE.with("wikipedia", "wikipedia-20070206.tar.gz", 3_566_907, 45_030_389),
    Entry { credit: "Mislove and others, in KONECT", undirected: true, ..KONECT }
        .with("lj-groups", "download.tsv.livejournal-groupmemberships.tar.bz2", 10_690_276, 112_307_385),
    Entry { credit: "Schelter and Kunegis, in KONECT", undirected: true, ..KONECT }
        .with("trackers", "download.tsv.trackers-trackers.tar.bz2", 40_421_974, 140_613_762),
    Entry { credit: "Auer and others, in KONECT", ..KONECT }
        .with("dbpedia", "download.tsv.dbpedia-link.tar.bz2", 18_268_992, 172_183_984),
    Entry { credit: "Cha and others, in KONECT", ..KONECT }
        .with("twitter-mpi", "download.tsv.twitter_mpi.tar.bz2", 52_579_682, 1_963_263_821),
    Entry { address: "http://data.law.di.unimi.it/webdata/uk-2007-05/", ..LAW }
        .with("uk-2007", "uk-2007-05.graph", 105_896_555, 3_738_733_648),
    Entry { address: "http://data.law.di.unimi.it/webdata/uk-union-2006-06-2007-05/", ..LAW }
        .with("uk-union", "uk-union-2006-06-2007-05-underlying.graph", 133_633_040, 5_507_679_822),
    Entry { address: "http://data.law.di.unimi.it/webdata/clueweb12/", ..LAW }
        .with("clueweb", "clueweb12.graph", 978_408_098, 42_574_107_469),
];

/// The entry with this name, or with this file name up to its extensions, in any letter case.
pub fn find(name: &str) -> Option<&'static Entry> {
    let is_called = |entry: &&Entry| {
        let stem = [".ungraph", ".txt", ".gr."].iter().find_map(|end| entry.file.split_once(end));
        let published = stem.map(|(stem, _)| stem).filter(|stem| stem.len() > 2);
        [entry.name].into_iter().chain(published).any(|known| known.eq_ignore_ascii_case(name))
    };
    ENTRIES.iter().find(is_called)
}

impl Entry {
    pub(super) const fn with(
        self,
        name: &'static str,
        file: &'static str,
        vertices: u64,
        edges: u64,
    ) -> Self {
        Self { name, file, vertices, edges, ..self }
    }

    /// The file that a WebGraph needs beside it.
    pub fn companion(&self) -> Option<String> {
        self.file.strip_suffix(".graph").map(|stem| format!("{stem}.properties"))
    }

    /// What to do on a machine without the network, given the folder of downloads.
    pub(super) fn by_hand(&self, downloads: &Path) -> String {
        let (Self { address, file, .. }, folder) = (self, downloads.display());
        let companion = self.companion().map(|file| format!(" and {file}")).unwrap_or_default();
        format!("put {address}{file}{companion} in {folder} or in the folder $CACHEWALK_DATA")
    }

    /// Refuses a file that is not this graph. Publishers differ on whether self-loops and repeats
    /// count, so the edges may be anything from those kept to those listed.
    pub(super) fn check(&self, stored: &Stored, path: &Path) -> Result<()> {
        let (shape, cleaning) = (stored.shape(), stored.cleaning());
        let listed = shape.edges() + cleaning.self_loops + cleaning.duplicates;
        if shape.vertices as u64 == self.vertices && (shape.edges()..=listed).contains(&self.edges)
        {
            return Ok(());
        }
        let Self { name, vertices, edges, .. } = self;
        let found = format!("it has {} vertices and {listed} edges", shape.vertices);
        Err(Error::reading(path, format!("{found}, but {name} has {vertices} and {edges}")))
    }
}
