//! What every engine reports of its parallelism.

mod driver;

use cachewalk_engines::Registry;
use cachewalk_engines::graph::Graph;
use cachewalk_engines::workload::{Job, Kind};
use driver::Driver;

#[test]
fn phases_add_up_and_the_timeline_and_the_replay_keep_their_bounds() {
    let edges: Vec<_> = (1..20_000).map(|v| (v, v / 40, ())).collect();
    let graph = Graph::from_edges(20_000, false, &edges).unwrap().0;
    let driver = Driver::new(&graph, Job::new(Kind::Wcc, &[]), 3);
    for engine in Registry::builtin().iter() {
        let name = engine.describe().name;
        let work = driver.check(name, "");
        let (values, series) = (&work.values, &work.series);
        for prefix in ["", "prepare_"] {
            let [total, span] = ["work", "span"].map(|what| {
                let by_phase = &series[&format!("{prefix}phase_{what}_seconds")];
                assert_eq!(
                    by_phase.len(),
                    work.notes[&format!("{prefix}phases")].split(',').count()
                );
                let total = values[&format!("{prefix}{what}_seconds")];
                assert!((by_phase.iter().sum::<f64>() / total - 1.0).abs() < 1e-9, "{name}");
                total
            });
            assert!(0.0 < span && span <= total * 1.000_001, "{name}");
        }
        // These two share out jobs, so a lone one has no parallel loop.
        let is_serial = matches!(name, "serial" | "forkgraph");
        assert_eq!(values["span_seconds"] == values["work_seconds"], is_serial, "{name}");

        for (speedup, workers) in
            series["projected_speedup"].iter().zip(&series["projected_workers"])
        {
            assert!((0.999_999..=workers * 1.000_001).contains(speedup), "{name}");
        }
        assert!(
            values["projected_bytes"] > 0.0 && work.notes["projection"].starts_with("not capped")
        );

        let [threads, starts, ends] = ["thread", "start_seconds", "end_seconds"]
            .map(|part| &series[&format!("timeline_{part}")]);
        for next in 1..threads.len() {
            assert!(threads[next - 1] < threads[next] || ends[next - 1] <= starts[next], "{name}");
        }
        assert!(ends.iter().all(|&end| end <= values["timeline_seconds"]), "{name}");
    }
}
