//! `cachewalk graph info`.

use cachewalk_base::error::Result;
use cachewalk_engines::graph::WeightKind;
use cachewalk_graphs::Stored;
use cachewalk_graphs::profile::{Degrees, Profile};
use cachewalk_machine::Machine;
use indicatif::HumanBytes;
use serde::Serialize;

use super::output;

/// One `f64` or distance for each vertex: the array that most workloads read at random.
const VALUE_BYTES: u64 = 8;

#[derive(Serialize)]
struct Info<'a> {
    source: &'a str,
    format: &'a str,
    vertices: usize,
    edges: u64,
    arcs: u64,
    directed: bool,
    weighted: bool,
    /// Null without weights, or if one is not finite.
    min_weight: Option<f64>,
    max_weight: Option<f64>,
    self_loops: u64,
    duplicates: u64,
    /// Rows of the file that hold no whole edge.
    dropped_rows: u64,
    #[serde(flatten)]
    profile: Profile,
    csr_bytes: u64,
    vertex_data_bytes: u64,
    l2_bytes: usize,
    llc_bytes: usize,
    checksum: String,
    notes: &'a [String],
}

pub fn describe(stored: &Stored, json: bool) -> Result<String> {
    let (shape, cleaning, caches) =
        (stored.shape(), stored.cleaning(), Machine::detect()?.caches());
    let weighted = shape.weights != WeightKind::None;
    let info = Info {
        source: stored.source(),
        format: stored.format(),
        vertices: shape.vertices,
        edges: shape.edges(),
        arcs: shape.arcs,
        directed: shape.directed,
        weighted,
        min_weight: weighted.then_some(shape.min_weight),
        max_weight: weighted.then_some(shape.max_weight),
        self_loops: cleaning.self_loops,
        duplicates: cleaning.duplicates,
        dropped_rows: cleaning.rows,
        profile: Profile::of(stored)?,
        csr_bytes: shape.csr_bytes(),
        vertex_data_bytes: VALUE_BYTES * shape.vertices as u64,
        l2_bytes: caches.l2,
        llc_bytes: caches.llc,
        checksum: stored.checksum(),
        notes: stored.notes(),
    };
    if json { output::to_json(&info) } else { Ok(info.text(stored)) }
}

impl Info<'_> {
    fn text(&self, stored: &Stored) -> String {
        let Self { profile, self_loops, duplicates, .. } = self;
        let direction = if self.directed { "directed" } else { "undirected" };
        let rows = match self.dropped_rows {
            0 => String::new(),
            rows => format!(", {rows} rows without a whole edge"),
        };
        let mut lines = vec![
            ("source", format!("{} ({})", self.source, self.format)),
            ("vertices", format!("{}, of which {} isolated", self.vertices, profile.isolated)),
            ("edges", format!("{}, {direction}", self.edges)),
            ("weights", weights(stored)),
            ("dropped", format!("{self_loops} self-loops, {duplicates} duplicates{rows}")),
            (if self.directed { "out-degree" } else { "degree" }, degrees(profile.out_degree)),
        ];
        lines.extend(self.directed.then(|| ("in-degree", degrees(profile.in_degree))));
        lines.extend(profile.depth.map(|hops| ("diameter", format!("at least {hops} hops"))));
        let Profile { local_share, hottest_segment, components, largest_component, .. } = profile;
        let locality = format!(
            "{:.1}% of arcs stay within 1/256 of the ids; the hottest 1/256 has \
             {hottest_segment:.1}x the mean arcs",
            100.0 * local_share
        );
        lines.extend([
            ("locality", locality),
            ("components", format!("{components}; the largest has {largest_component} vertices")),
            ("rows", HumanBytes(self.csr_bytes).to_string()),
            ("vertex data", self.against_caches()),
            ("checksum", self.checksum.clone()),
        ]);
        lines.iter().map(|(name, value)| format!("{name:<12} {value}\n")).collect()
    }

    fn against_caches(&self) -> String {
        let against = |cache: usize| {
            let ratio = self.vertex_data_bytes as f64 / cache as f64;
            format!("{ratio:.2}x the {}", HumanBytes(cache as u64))
        };
        let (size, l2, llc) =
            (HumanBytes(self.vertex_data_bytes), against(self.l2_bytes), against(self.llc_bytes));
        let verdict = match self.vertex_data_bytes <= self.llc_bytes as u64 {
            true => "it fits in cache, so cache optimisations have little to gain",
            false => "it overflows the cache",
        };
        format!(
            "{size} at {VALUE_BYTES} bytes per vertex: {l2} L2, {llc} usable LLC\n{:<12} {verdict}",
            ""
        )
    }
}

fn weights(stored: &Stored) -> String {
    let shape = stored.shape();
    let range = match shape.weights {
        WeightKind::None => return "none".to_owned(),
        WeightKind::Integer => format!("whole, from {} to {}", shape.min_weight, shape.max_weight),
        WeightKind::Real if shape.min_weight.is_nan() => "real, with NaN".to_owned(),
        WeightKind::Real => format!("real, from {:?} to {:?}", shape.min_weight, shape.max_weight),
    };
    let is_fit = shape.min_weight >= 0.0 && shape.max_weight.is_finite();
    match stored.unfit_weight().filter(|_| !is_fit) {
        Some(place) => format!("{range}; unfit for shortest paths ({place})"),
        None => range,
    }
}

fn degrees(Degrees { mean, median, max, top_percent_share }: Degrees) -> String {
    let share = 100.0 * top_percent_share;
    format!(
        "mean {mean:.2}, median {median}, max {max}; the top 1% of vertices have {share:.1}% of \
         arcs"
    )
}
