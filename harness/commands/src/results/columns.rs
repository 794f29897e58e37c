//! Every column's one declaration. Tables, figures, `list`, the schema and the manual read it.

use std::sync::LazyLock;

use strum::IntoStaticStr;

use crate::format::unit::Unit;

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Type {
    Text,
    Flag,
    Count,
    Bytes,
    Cycles,
    #[strum(to_string = "number")]
    Real,
    Seconds,
    /// Worked out from times, and so as noisy as they are.
    #[strum(to_string = "number")]
    TimeRatio,
}

/// Where a column's values come from.
#[derive(Clone, Copy, Debug, PartialEq, IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Basis {
    /// It says what was run, and how.
    #[strum(to_string = "")]
    Setting,
    Measured,
    /// Measured by the threads' own clocks, which stand still while they wait for a CPU.
    #[strum(to_string = "CPU time")]
    CpuTime,
    Hardware,
    #[strum(to_string = "hardware or simulated")]
    HardwareOrSimulated,
    Simulated,
    Projected,
    /// Worked out for a whole cell, against the baseline. No sample has it.
    Summary,
    /// Worked out for a whole cell from its own columns. No sample has it.
    Derived,
}

/// Which way is better.
#[derive(Clone, Copy, Debug, PartialEq, IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Better {
    Less,
    More,
    #[strum(to_string = "")]
    Neither,
}

/// One column, or several that one sentence describes.
#[derive(Clone, Copy, Debug)]
pub struct Column {
    /// Empty for a column that is not declared.
    pub names: &'static [&'static str],
    pub holds: Type,
    pub basis: Basis,
    pub better: Better,
    lines: &'static [&'static str],
}

macro_rules! declare {
    ($($(#[doc = $line:literal])+ $($name:ident),+: $holds:ident, $basis:ident, $better:ident;)+) => {
        &[$(Column {
            names: &[$(stringify!($name)),+],
            holds: Type::$holds,
            basis: Basis::$basis,
            better: Better::$better,
            lines: &[$($line),+],
        }),+]
    };
}

/// The fields of a [`Sample`](super::Sample), with which every table begins.
const FIELDS: &[Column] = declare! {
    /// The spec's names.
    experiment, graph, workload: Text, Setting, Neither;
    /// The kind of workload, the engine, and the options that differ from its defaults.
    kind, engine, options: Text, Setting, Neither;
    /// The spec's name for the engine with those options.
    contender: Text, Setting, Neither;
    /// Rows that agree in `cell` and `repetition` are one measurement, under the names of several
    /// experiments. It counts from 0.
    cell: Count, Setting, Neither;
    /// The threads that the engine was given.
    threads: Count, Setting, Neither;
    /// It counts from 0 in each cell.
    repetition: Count, Setting, Neither;
    /// How the repetition ended.
    status: Text, Measured, Neither;
    /// Whether the answer passed its check. False for a bound, and for another program that tells
    /// nothing of its answer.
    verified: Flag, Measured, Neither;
    /// Whether the engine skipped work on purpose, to show a lower bound. It is never ranked.
    bound: Flag, Setting, Neither;
    /// `hardware`, `simulated` or `none`. A simulated row has no times and no peak memory.
    counter_source: Text, Setting, Neither;
    /// Why the status is not `ok`.
    message: Text, Measured, Neither;
    /// From a prepared graph to answers in memory. Loading, mapping back to your ids and checking
    /// are outside it.
    seconds: Seconds, Measured, Less;
    /// From a loaded graph to a prepared one, reordering included; one measurement for each worker.
    prepare_seconds: Seconds, Measured, Less;
};

/// The other columns that the harness fills.
const HARNESS: &[Column] = declare! {
    /// In a combined folder, the name of the run that the row is from.
    origin: Text, Setting, Neither;
    /// Mapping the answers back to the graph's own order.
    map_back_seconds: Seconds, Measured, Less;
    /// The sum of preparing, one run and mapping back.
    one_shot_seconds: Seconds, Measured, Less;
    /// The worker's greatest resident memory while loading, preparing and making this run.
    peak_rss_bytes: Bytes, Measured, Less;
    /// The share of the worker's memory that was on huge pages.
    huge_page_share: Real, Measured, Neither;
    /// The size of the work. An undirected edge is one edge and two arcs.
    vertices, edges, arcs, jobs: Count, Setting, Neither;
    /// The graph's size in compressed sparse rows.
    csr_bytes: Bytes, Setting, Neither;
    /// What the jobs read at random: 8 bytes for each vertex and source, or 4 for each factor of `cf`.
    vertex_data_bytes: Bytes, Setting, Neither;
    /// That over `cache_llc`. At 1 or less, the graph "fits in cache".
    vertex_data_over_cache: Real, Setting, Neither;
    /// For a weighted workload whose weights are not the graph's own: `drawn from 1..19`, or `all 1`.
    weights: Text, Setting, Neither;
    /// Where threads were pinned, and where pages went.
    placement, memory_policy: Text, Setting, Neither;
    /// The spec's `machine`, if it names any but `here`.
    machine: Text, Setting, Neither;
    /// The last-level cache that the engine was told of, and the limit on its memory.
    cache_llc, memory_limit: Bytes, Setting, Neither;
    /// Bytes per second that all threads read in sequence, as the run began.
    memory_bandwidth: Count, Measured, More;
    /// Of another program: which one ran, how its work differs from ours, and how far its answer
    /// was checked.
    program, caveat, verified_note: Text, Setting, Neither;
    /// The file of a Graphalytics data set that the answer was also checked against.
    expected_output: Text, Setting, Neither;
    /// Which of the cell's worker processes ran it, and when. Timed rows of the same work are a pair
    /// if they agree in `heat` and `turn`. All count from 0, and a resumed run begins a new heat.
    worker, heat, turn: Count, Setting, Neither;
    /// The runs that the row is the median of; more than 1 only for very short runs under `settled`.
    runs_per_sample: Count, Setting, Neither;
    /// `true` if the surroundings caused the failure, so that a resumed run tries the cell again.
    retry: Text, Measured, Neither;
    /// All the wall-clock time spent on the row, which counts against a budget. A worker's first row
    /// includes getting ready.
    elapsed_seconds: Seconds, Measured, Less;
    /// `true` if other programs or guests held the run up, by `waiting_share` or `reference_seconds`.
    disturbed: Text, Measured, Neither;
    /// The share of the run that its threads waited for a CPU, and the machine's load.
    waiting_share, load_average: Real, Measured, Less;
    /// A fixed loop that is timed beside the run, and the time that the hypervisor took away.
    reference_seconds, reference_cpu_seconds, steal_seconds: Seconds, Measured, Less;
    /// The CPU time of all the engine's threads.
    cpu_seconds: Seconds, CpuTime, Less;
    /// The kernel's software events.
    page_faults, context_switches, cpu_migrations: Count, Measured, Less;
    /// The share of the run for which the hardware events had the counters.
    counted_share: Real, Measured, More;
    /// Instructions in user code.
    instructions: Count, HardwareOrSimulated, Less;
    /// Demand loads that reached the last-level cache, and those that missed it. Simulated on
    /// `here`, a load counts as reaching it when it misses the first level.
    llc_loads, llc_misses: Count, HardwareOrSimulated, Less;
    /// Data reads that missed the first and the second level.
    l1_misses, l2_misses: Count, HardwareOrSimulated, Less;
    /// Lines that came into the last-level cache from memory, prefetched or not.
    llc_fills: Count, HardwareOrSimulated, Less;
    /// Data accesses that missed every level of the TLB.
    dtlb_misses: Count, HardwareOrSimulated, Less;
    /// Mispredicted branches.
    branch_misses: Count, Hardware, Less;
    /// Cycles in user code, and those stalled with a load outstanding.
    cycles, memory_stall_cycles: Cycles, Hardware, Less;
    /// Traffic at the memory controllers of the whole machine.
    memory_read_bytes, memory_write_bytes: Bytes, Measured, Less;
    /// Data reads and writes, the writes that reached the last-level cache, and those that missed it.
    loads, stores, llc_stores, llc_store_misses: Count, Simulated, Less;
    /// Misses of a core's own caches on lines that another core's write took away.
    coherence_misses: Count, Simulated, Less;
    /// With `belady`: the reads that would miss the last-level cache under the best replacement.
    optimal_llc_misses: Count, Simulated, Less;
    /// The last-level misses of reads and writes on memory that has no name. Each named array has
    /// such a column too, as in `simulated_misses_on_ranks`.
    simulated_misses_on_other: Count, Simulated, Less;
    /// The share of cycles stalled on memory, from the simulated misses and the model's latencies.
    projected_stall_share: Real, Projected, Less;
    /// The machine that was modelled, with its sizes.
    simulated_machine: Text, Setting, Neither;
    /// If the simulation was sampled: half the 95% interval of its last-level misses, as a share.
    simulated_error: Real, Simulated, Less;
    /// The most basic blocks that the simulated caches saw of one thread before the next one's turn.
    simulated_turn_blocks: Count, Simulated, Neither;
    /// The last-level misses of reads and writes that the core waits for, and those that a prefetch
    /// hides.
    random_misses, streamed_misses: Count, Simulated, Less;
    /// The folder of the cell's profile.
    explanation: Text, Setting, Neither;
    /// A JSON object of all the row's series: values by round, task or the like.
    series: Text, Measured, Neither;
};

/// What engines report under the same names. Each engine's page lists the rest of its own.
const ENGINES: &[Column] = declare! {
    /// Arcs examined, times that a vertex applied a change and passed it on, and rounds.
    edges_visited, updates, rounds: Count, Measured, Less;
    /// Series: an `ncp`'s best cluster in each band of sizes about 10% wide.
    ncp_size, ncp_conductance: Real, Measured, Neither;
    /// Bytes read from disk.
    bytes_read: Bytes, Measured, Less;
    /// Parts of `prepare_seconds`: reordering; of that, rebuilding the graph; and the first cost of
    /// what was not computed now, such as a kept partitioning or order.
    reorder_seconds, renumber_seconds, prepare_saved_seconds: Seconds, Measured, Less;
    /// Where the vertex order and its cost are from.
    reorder_origin: Text, Setting, Neither;
    /// With `locality`: measures of the vertex order.
    mean_log_gap, order_bandwidth, llc_expansion_factor: Real, Measured, Less;
    /// With `locality`: the hubs on a cache line of values that has any.
    hubs_per_line: Real, Measured, More;
    /// With `detail`: all threads' CPU time in tasks and serial code, without waking and waiting.
    work_seconds, prepare_work_seconds: Seconds, CpuTime, Less;
    /// The critical path: the serial code, and the longest task of each loop. Work over span is the
    /// most speed-up that any number of cores could give.
    span_seconds, prepare_span_seconds: Seconds, CpuTime, Less;
    /// The names of the phases.
    phases, prepare_phases: Text, Setting, Neither;
    /// Series: each phase's part of the work and the span.
    phase_work_seconds, phase_span_seconds, prepare_phase_work_seconds, prepare_phase_span_seconds:
        Seconds, CpuTime, Less;
    /// Series with an entry for each stretch in which a thread was busy: its thread and its phase.
    timeline_thread, timeline_phase: Count, Measured, Neither;
    /// Series: those stretches by the wall clock.
    timeline_start_seconds, timeline_end_seconds: Seconds, Measured, Neither;
    /// The timeline's length, and the bins that over 2,048 stretches are summed in.
    timeline_seconds, timeline_resolution_seconds: Seconds, Measured, Neither;
    /// Series: 1, 2, 8, 20, 36 and 64 workers, and the run's own threads.
    projected_workers: Count, Projected, Neither;
    /// Series: the tasks replayed on those workers, with and without the cap of memory bandwidth.
    projected_seconds, projected_uncapped_seconds: Seconds, Projected, Less;
    /// Series: the same against one worker.
    projected_speedup, projected_uncapped_speedup, projected_efficiency: TimeRatio, Projected, More;
    /// The least that the run streamed through memory.
    projected_bytes: Bytes, Projected, Less;
    /// In words, the bandwidth that those bytes were divided by.
    projection: Text, Setting, Neither;
    /// The replay on the run's own threads, over its real time. Near 1 if each thread had a core.
    replay_over_real: TimeRatio, Measured, Neither;
};

/// What is worked out for a whole cell. Figures and claims use them like any other.
const SUMMARY: &[Column] = declare! {
    /// The baseline's time over the cell's: without, and with both sides' preparation and mapping back.
    speedup, one_shot_speedup: TimeRatio, Summary, More;
    /// The runs after which the time saved has paid for preparing longer than the baseline does.
    runs_to_repay: Count, Summary, Less;
    /// One run with its mapping back, which is what winners are chosen by.
    each_run_seconds: Seconds, Derived, Less;
    /// `llc_misses` over the graph's arcs, taken once for each job and iteration.
    llc_misses_per_edge: Real, Derived, Less;
};

/// Columns that follow the fields in every table, even if nothing was measured for them.
const ALWAYS: &str = "peak_rss_bytes instructions cycles llc_loads llc_misses memory_stall_cycles \
                      edges_visited updates bytes_read";

/// Every declared column.
pub fn all() -> impl Iterator<Item = &'static Column> {
    [FIELDS, HARNESS, ENGINES, SUMMARY].into_iter().flatten()
}

/// The names of every declared column.
pub fn names() -> impl Iterator<Item = &'static str> {
    all().flat_map(|column| column.names).copied()
}

/// The columns that every table of samples has, in their order.
pub fn fixed() -> impl Iterator<Item = &'static str> {
    FIELDS.iter().flat_map(|column| column.names).copied().chain(ALWAYS.split(' '))
}

fn is_among(columns: &[Column], name: &str) -> bool {
    columns.iter().any(|column| column.names.contains(&name))
}

pub fn is_field(name: &str) -> bool {
    is_among(FIELDS, name)
}

/// Whether the harness may fill a column of this name, so that an engine's own must take another.
pub fn is_harness(name: &str) -> bool {
    let notes_event = name.strip_suffix("_note").is_some_and(|of| Column::of(of).is_hardware());
    is_field(name) || is_among(HARNESS, name) || notes_event || is_setting(name)
}

/// Whether it holds an engine's option or a workload's parameter.
pub fn is_setting(name: &str) -> bool {
    name.starts_with("option_") || name.starts_with("param_")
}

impl Column {
    /// The declared column, or else what its name's spelling says of it.
    pub fn of(name: &str) -> Self {
        static BY_NAME: LazyLock<std::collections::BTreeMap<&str, Column>> = LazyLock::new(|| {
            all().flat_map(|column| column.names.iter().map(|name| (*name, *column))).collect()
        });
        BY_NAME.get(name).copied().unwrap_or_else(|| Self::spelt(name))
    }

    fn spelt(name: &str) -> Self {
        let has = |word| name.split('_').any(|part| part == word);
        let from_times = ["speedup", "efficiency", "cycles", "replay", "processing"];
        let holds = match () {
            () if has("seconds") && !has("per") || name.starts_with("seconds_") => Type::Seconds,
            () if has("bytes") => Type::Bytes,
            () if name.ends_with("cycles") => Type::Cycles,
            () if from_times.into_iter().any(has) => Type::TimeRatio,
            () => Type::Count,
        };
        let basis = match () {
            () if name.starts_with("event_") => Basis::Hardware,
            () if has("projected") => Basis::Projected,
            () if has("simulated") => Basis::Simulated,
            () => Basis::Measured,
        };
        Self { names: &[], holds, basis, better: Better::Less, lines: &[] }
    }

    pub fn meaning(&self) -> String {
        self.lines.concat().trim().to_owned()
    }

    pub fn unit(&self) -> Unit {
        match self.holds {
            Type::Seconds => Unit::Seconds,
            Type::Bytes => Unit::Bytes,
            _ if self.basis == Basis::Summary && self.holds == Type::TimeRatio => Unit::Ratio,
            _ => Unit::Plain,
        }
    }

    /// Whether it is a time, by a clock or in cycles.
    pub fn is_time(&self) -> bool {
        matches!(self.holds, Type::Seconds | Type::Cycles)
    }

    /// Whether it is a time, or is worked out from times.
    pub fn is_timed(&self) -> bool {
        self.is_time() || self.holds == Type::TimeRatio
    }

    /// Whether, in a row that was not simulated, it comes from the cores' counters.
    pub fn is_hardware(&self) -> bool {
        matches!(self.basis, Basis::Hardware | Basis::HardwareOrSimulated)
    }

    /// Its type, its basis and its direction, in words.
    pub fn traits(&self) -> [&'static str; 3] {
        [self.holds.into(), self.basis.into(), self.better.into()]
    }
}

#[cfg(test)]
mod tests {
    use cachewalk_engines::{Registry, Work};

    use super::*;

    #[test]
    fn the_manuals_table_is_the_declarations() {
        let row = |column: &Column| {
            let (names, traits) = (column.names.join("`, `"), column.traits().join(" | "));
            format!("| `{names}` | {traits} | {} |\n", column.meaning())
        };
        let table: String = all().map(row).collect();
        let manual = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/results.md");
        let manual = std::fs::read_to_string(manual).unwrap();
        assert!(manual.contains(&format!("|---|\n{table}\n")), "the table should be:\n{table}");
    }

    #[test]
    fn each_column_is_declared_once_and_no_built_in_engine_clashes() {
        assert_eq!(crate::format::distinct(names()).len(), names().count());
        assert!(Work::COMMON_COLUMNS.iter().all(|name| is_among(ENGINES, name)));
        for engine in Registry::builtin().iter() {
            let own = engine.describe().reports.into_iter().flatten();
            assert_eq!(own.filter(|name| is_harness(name)).collect::<Vec<_>>(), [""; 0]);
        }
        assert!(["jobs", "threads", "cycles_note", "option_x"].into_iter().all(is_harness));
        let fields = serde_json::json!(crate::results::Sample::default());
        let fields = fields.as_object().unwrap().keys().filter(|name| !is_field(name));
        assert_eq!(fields.collect::<Vec<_>>(), ["notes", "series", "values"]);
    }

    #[test]
    fn undeclared_columns_go_by_their_spelling() {
        let traits = |name| Column::of(name).traits()[..2].join(" ");
        assert_eq!(traits("merge_seconds"), "seconds measured");
        assert_eq!(traits("projected_hdd_seconds"), "seconds projected");
        assert_eq!(traits("job_projected_hdd_seconds"), "seconds projected");
        assert_eq!(traits("edges_per_seconds"), "count measured");
        assert_eq!(traits("simulated_bin_bytes"), "bytes simulated");
        assert_eq!(traits("event_stall_cycles"), "cycles hardware");
        assert!(Column::of("processing_share").is_timed());
    }
}
