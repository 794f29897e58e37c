//! Hardware counters from spec to report, on scripted machines.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use cachewalk_machine::Topology;

use crate::fake_kernel::Script;
use crate::sandbox::{Row, Sandbox};

const STEPS: u64 = 1 << 17;
/// This machine's real caches, which the probes follow.
static TOPOLOGY: LazyLock<Topology> = LazyLock::new(|| Topology::detect().unwrap());

/// The bytes of the probes' array.
fn array_bytes() -> u64 {
    // SAFETY: the call takes no pointers.
    let page = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as u64;
    (4 * TOPOLOGY.llc as u64).max(page << 14)
}

/// Each column, and what one engine thread counts of it.
const COUNTS: [(&str, u64); 10] = [
    ("cycles", 8000),
    ("instructions", 4000),
    ("memory_stall_cycles", 2000),
    ("l1_misses", 1200),
    ("l2_misses", 400),
    ("llc_loads", 400),
    ("llc_misses", 100),
    ("llc_fills", 600),
    ("dtlb_misses", 40),
    ("branch_misses", 20),
];

/// What a true event for a column counts on each kind of thread.
fn behaviour(column: &str) -> [u64; 8] {
    let (most, lines) = (3 * STEPS / 4, array_bytes() / TOPOLOGY.line as u64);
    let ([in_l1, in_l2, in_llc, chase], stream, branches) = match column {
        "cycles" => ([8, 14, 50, 300].map(|each| each * STEPS), 0, 0),
        "instructions" => ([8 * STEPS; 4], 0, 0),
        "memory_stall_cycles" => ([2, 8, 40, 280].map(|each| each * STEPS), 0, 0),
        "l1_misses" => ([4, most, STEPS, STEPS], lines / 4, 0),
        "l2_misses" | "llc_loads" => ([4, 4, most, STEPS], lines / 20, 0),
        "llc_fills" => ([4, 4, 4, STEPS], lines, 0),
        "branch_misses" => ([4; 4], 0, STEPS / 2),
        _ => ([4, 4, 4, STEPS], lines / 20, 0),
    };
    let on_engines = COUNTS.iter().find(|(name, _)| *name == column).unwrap().1;
    [in_l1, in_l2, in_llc, chase, stream, 0, branches, on_engines]
}

const GENERIC: &str =
    "cycles 0:0x0, instructions 0:0x1, branch_misses 0:0x5, dtlb_misses 3:0x10003";
const SKYLAKE: &str = "l1_misses 4:0x8d1, llc_loads 4:0x10d1, llc_misses 4:0x20d1, \
    llc_fills 4:0x412e, memory_stall_cycles 4:0x140014a3";

const SPEC: &str = "engines: [serial, ligra]
threads: 2
counters: auto
claims:
  - {paper: p, figure: misses, says: s, paper_value: v, value: llc_misses / llc_loads, at_most: 0.3}
  - {paper: p, figure: stalls, says: s, paper_value: v, value: memory_stall_cycles / cycles, at_most: 0.3}";

struct Machine {
    sandbox: Sandbox,
    script: Script,
}

impl Machine {
    /// With four counters, and events given as `column type:config`.
    fn new(cpuinfo: &str, events: &[&str]) -> Self {
        let sandbox = Sandbox::new().with_variable("FAKE_ROOT", "fake");
        sandbox.write("fake/proc/cpuinfo", cpuinfo.replace(", ", "\n"));
        sandbox.write("fake/proc/sys/kernel/perf_event_paranoid", "3");
        let events =
            events.iter().flat_map(|list| list.split(", ")).map(|it| it.split_once(' ').unwrap());
        let events = events.map(|(column, code)| (code.to_owned(), behaviour(column))).collect();
        Self { sandbox, script: Script { counters: 4, share: 1.0, events, ..Script::default() } }
    }

    fn intel(model: u32, events: &[&str]) -> Self {
        Self::new(&format!("vendor_id: GenuineIntel, cpu family: 6, model: {model}"), events)
    }

    /// Writes files of a PMU, given as `file text`.
    fn pmu(&self, name: &str, files: &[&str]) {
        for (file, text) in files.iter().map(|file| file.split_once(' ').unwrap()) {
            self.sandbox.write(&format!("fake/sys/bus/event_source/devices/{name}/{file}"), text);
        }
    }

    /// The rows of a run. Each of their columns is exact, however often its group has been started,
    /// or null with a reason.
    fn run(&self, keys: &str) -> Vec<Row> {
        self.sandbox.write("fake/script.json", serde_json::to_vec(&self.script).unwrap());
        let workers = if keys.contains("workers") { "" } else { "workers: 1" };
        self.sandbox.write_spec(&format!("{SPEC}\n{keys}\n{workers}"));
        self.sandbox.expect(0, "run s.yaml --out r --replace");
        let rows = self.sandbox.samples("r");
        for (row, (column, each)) in rows.iter().flat_map(|row| COUNTS.map(|count| (row, count))) {
            let value = row.get(column).map_or("", String::as_str);
            assert!(
                value.is_empty() || value.parse() == Ok(2.0 * each as f64),
                "{column}: {row:?}"
            );
            assert!(!row[&format!("{column}_note")].is_empty());
        }
        rows
    }

    fn verdicts(&self) -> Vec<String> {
        let mut reader = csv::Reader::from_path(self.sandbox.path("r/claims.csv")).unwrap();
        let rows = reader.deserialize::<Row>().map(Result::unwrap);
        rows.map(|row| format!("{}: {}", row["verdict"], row["reason"])).collect()
    }
}

fn has(row: &Row, column: &str) -> bool {
    row.get(column).is_some_and(|value| !value.is_empty())
}

/// The standard columns that no row has.
fn missing(rows: &[Row]) -> BTreeSet<&'static str> {
    COUNTS
        .iter()
        .map(|(column, _)| *column)
        .filter(|it| !rows.iter().any(|row| has(row, it)))
        .collect()
}

#[test]
fn on_intel_groups_take_turns_unscaled_and_ratios_come_from_one_run() {
    let mut machine = Machine::intel(0x55, &[GENERIC, SKYLAKE]);
    machine.script.held = 1;
    let rows = machine.run("repetitions: 9");
    assert_eq!(missing(&rows), [].into());
    for row in &rows {
        assert_eq!((&*row["counter_source"], row["counted_share"].parse()), ("hardware", Ok(1.0)));
        assert_eq!(has(row, "llc_loads"), has(row, "llc_misses"));
        assert!(has(row, "cycles") || !has(row, "memory_stall_cycles"));
        assert!(has(row, "llc_misses") || row["llc_misses_note"].contains("other repetitions"));
    }
    assert_eq!(rows.iter().filter(|row| has(row, "llc_misses")).count(), 6);
    // Cycles are a time, so a lone worker's decide nothing.
    machine.run("repetitions: 9\nworkers: 3");
    assert_eq!(machine.verdicts(), ["holds: ", "holds: "]);

    let once = machine.run("repetitions: 1");
    assert!(once.chunks(1).all(|row| missing(row).is_empty()));
}

#[test]
fn memory_controllers_and_named_events_come_from_the_kernels_files() {
    let mut machine = Machine::intel(0x55, &[GENERIC, SKYLAKE]);
    let formats = ["format/event config:0-7", "format/umask config:8-15"];
    machine.pmu(
        "cpu",
        &[&formats[..], &["type 4", "events/mem-stores event=0xd0,umask=0x82"]].concat(),
    );
    for (name, kind) in [("uncore_imc_0", "type 20"), ("uncore_imc_1", "type 21")] {
        let files = [kind, "cpumask 0", "events/cas_count_read event=0x04,umask=0x03"];
        machine.pmu(name, &[&formats[..], &files].concat());
    }
    let channel = [0, 0, 0, 0, array_bytes() / 64 / 2, 0, 0, 0];
    let events = [("20:0x304", channel), ("21:0x304", channel), ("4:0x82d0", [7; 8])];
    machine.script.events.extend(events.map(|(code, counts)| (code.to_owned(), counts)));
    let named = "{a: mem-stores, b: 'cpu/event=0xd0,umask=0x82/', c: 0x82d0, d: 'cpu/evnt=1/'}";
    let row = &machine.run(&format!("repetitions: 1\nevents: {named}"))[0];
    assert_eq!(["event_a", "event_b", "event_c"].map(|column| &*row[column]), ["14"; 3]);
    assert!(!has(row, "event_d") && row["event_d_note"].contains("no event or term `evnt`"));
    assert_eq!(row["memory_read_bytes"].parse(), Ok(2.0 * 1000.0 * 64.0));
    assert!(
        !has(row, "memory_write_bytes") && row["memory_write_bytes_note"].contains("no counters")
    );
}

#[test]
fn on_xeon_6_both_halves_of_a_memory_channel_are_counted() {
    let mut machine = Machine::intel(0xad, &[GENERIC]);
    let halves = ["events/cas_count_read_sch0 event=0x05", "events/cas_count_read_sch1 event=0x06"];
    let files = ["type 20", "cpumask 0", "format/event config:0-7"];
    machine.pmu("uncore_imc_0", &[&files[..], &halves].concat());
    let half = [0, 0, 0, 0, array_bytes() / 64 / 2, 0, 0, 0];
    machine.script.events.extend(["20:0x5", "20:0x6"].map(|code| (code.to_owned(), half)));
    assert_eq!(
        machine.run("repetitions: 1")[0]["memory_read_bytes"].parse(),
        Ok(2.0 * 1000.0 * 64.0)
    );
}

#[test]
fn on_a_new_model_a_code_that_counts_another_level_is_refused() {
    let Topology { l1, l2, llc, caches_known, .. } = *TOPOLOGY;
    if !caches_known || l2 < 6 * l1 || llc < 6 * l2 {
        return eprintln!("skipped: this needs three levels of cache");
    }
    // Each code of an earlier model counts misses of the level before.
    let machine = Machine::intel(
        0xfe,
        &[GENERIC, "l1_misses 4:0x10d1, l2_misses 3:0x10002, l2_misses 4:0x20d1"],
    );
    let rows = machine.run("repetitions: 1");
    assert!(missing(&rows).is_superset(&["l2_misses", "llc_loads", "llc_misses"].into()));
    assert!(rows[0]["llc_misses_note"].contains("0.75 per step of a chase in LLC"));
}

#[test]
fn on_zen_3_fills_are_a_sum_and_stalls_a_stand_in_that_decides_nothing() {
    let own = "l1_misses 4:0x5f43, llc_loads 4:0x5e43, llc_misses 4:0x4843, memory_stall_cycles 4:0x18000c1";
    let mut machine =
        Machine::new("vendor_id: AuthenticAMD, cpu family: 25, model: 1", &[GENERIC, own]);
    let half = behaviour("llc_fills").map(|count| count / 2);
    machine.script.events.extend(["4:0x4844", "4:0xff72"].map(|code| (code.to_owned(), half)));
    (machine.script.counters, machine.script.held) = (6, 1);
    let rows = machine.run("repetitions: 6");
    assert_eq!(missing(&rows), [].into());
    assert!(rows[0]["memory_stall_cycles_note"].contains("a stand-in"));
    let verdicts = machine.verdicts();
    assert!(verdicts[0] == "holds: " && verdicts[1].starts_with("not_comparable"), "{verdicts:?}");
}

#[test]
fn on_arm_an_event_that_the_core_lacks_gives_way_to_the_next() {
    let events = "cycles 0:0x0, instructions 0:0x1, branch_misses 0:0x5, dtlb_misses 4:0x34, \
                  l1_misses 4:0x42, l2_misses 4:0x17, llc_loads 4:0x36, llc_misses 4:0x37, memory_stall_cycles 4:0x24";
    let machine =
        Machine::new("CPU implementer: 0x41, CPU architecture: 8, CPU part: 0xd0c", &[events]);
    machine.pmu("armv8_pmuv3_0", &["type 8", "cpus 0-255"]);
    let rows = machine.run("repetitions: 1");
    // Its demand misses are offered as fills too, and must be found to leave out prefetches.
    assert_eq!(missing(&rows), ["llc_fills"].into());
    assert!(rows[0]["memory_stall_cycles_note"].starts_with("stall_backend (0x24), a stand-in"));
}

#[test]
fn on_a_hybrid_part_each_thread_counts_on_its_own_kind_of_core() {
    let performance = "cycles 0:0x400000000, instructions 0:0x400000001, branch_misses 0:0x400000005, \
        dtlb_misses 3:0x400010003, llc_loads 4:0x10d1, llc_misses 4:0x20d1, llc_fills 4:0x412e, \
        l1_misses 4:0x8d1, memory_stall_cycles 4:0x50021a6";
    let efficiency = "cycles 0:0xa00000000, instructions 0:0xa00000001, branch_misses 0:0xa00000005, \
        l1_misses 10:0x8d1, llc_loads 3:0xa00000002, \
        llc_misses 3:0xa00010002, llc_fills 10:0x412e, memory_stall_cycles 10:0x734";
    let mut machine = Machine::intel(0x97, &[performance, efficiency]);
    let report = Sandbox::new().expect(0, "doctor").out;
    let order = report.lines().find_map(|line| line.trim().strip_prefix("pinning order")).unwrap();
    let cpus: Vec<i32> = order.split_whitespace().map(|cpu| cpu.parse().unwrap()).collect();
    let [slow, fast, ..] = cpus[..] else { return eprintln!("skipped: this needs two CPUs") };
    machine.pmu("cpu_core", &["type 4", &format!("cpus {fast}")]);
    machine.pmu("cpu_atom", &["type 10", &format!("cpus {slow}")]);
    machine.script.cpus = [(4, fast), (10, slow)].into();
    let rows = machine.run("repetitions: 1");
    assert_eq!(missing(&rows), ["dtlb_misses"].into());
    assert!(rows[0]["llc_misses_note"].contains("LLC-load-misses; mem_load_retired.l3_miss"));
    let report = machine.sandbox.expect(0, "doctor").out;
    assert!(report.contains(&format!("pinning order        {fast} {slow}")), "{report}");
    assert!(
        report.contains("not on cpu_atom") && report.contains("mixes fast and slow"),
        "{report}"
    );
}

#[test]
fn counters_that_others_share_are_scaled_and_decide_nothing() {
    let mut machine = Machine::intel(0x55, &[GENERIC, SKYLAKE]);
    machine.script.share = 0.25;
    let rows = machine.run("repetitions: 9");
    assert!(missing(&rows).is_empty() && rows.iter().all(|row| row["counted_share"] == "0.25"));
    assert!(
        machine
            .verdicts()
            .iter()
            .all(|it| it.starts_with("inconclusive") && it.contains("counted_share"))
    );
}

#[test]
fn filtered_and_misbehaving_events_are_null_and_never_zero() {
    let mut machine = Machine::intel(0x55, &[GENERIC]);
    machine.script.events.insert("4:0x10d1".to_owned(), [STEPS; 8]);
    let rows = machine.run("repetitions: 3\nevents: {mine: 0x0151}");
    assert_eq!(
        missing(&rows),
        ["l1_misses", "l2_misses", "llc_loads", "llc_misses", "llc_fills", "memory_stall_cycles"]
            .into()
    );
    assert!(rows[0]["llc_loads_note"].contains("loop in cache"));
    assert!(rows.iter().all(|row| !has(row, "event_mine")));
    assert!(rows.iter().any(|row| row["event_mine_note"].contains("it read 0")));
    assert!(
        machine.verdicts()[0].starts_with("not_measurable")
            && machine.verdicts()[0].contains("stays at 0")
    );
    let report = machine.sandbox.expect(0, "doctor").out;
    assert!(report.contains("no: mem_load_retired.l3_miss (0x20d1) failed its proof"), "{report}");
}

#[test]
fn where_counting_is_forbidden_every_column_names_the_setting() {
    let mut machine = Machine::intel(0x55, &[GENERIC, SKYLAKE]);
    machine.script.errno = Some(libc::EACCES);
    let rows = machine.run("repetitions: 1");
    assert_eq!((missing(&rows).len(), &*rows[0]["counter_source"]), (COUNTS.len(), "none"));
    assert!(
        !has(&rows[0], "cpu_seconds")
            && rows[0]["llc_fills_note"].contains("perf_event_paranoid=2")
    );
    machine.sandbox.refuses("run s.yaml --out other --counters hardware", "perf_event_paranoid");
}
