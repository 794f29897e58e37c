//! Splitting a run, and putting it together again.

use crate::sandbox::{Ended, Sandbox, columns};

const CELL: [&str; 5] = ["workload", "contender", "threads", "repetition", "status"];

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    let engines = "engines: [serial, {engine: serial, label: again}]";
    sandbox.write(
        "s.yaml",
        format!("graphs: [g.wel]\nworkloads: [bfs, wcc, sssp]\n{engines}\nrepetitions: 1"),
    );
    sandbox
}

#[test]
fn parts_add_up_to_the_whole_and_keep_rivals_together() {
    let sandbox = sandbox();
    sandbox.expect(0, "run s.yaml --out whole");
    sandbox.expect(0, "run s.yaml --out r --shard 2/2");
    let second = sandbox.samples("r");
    assert_eq!(columns(&second, &["workload", "contender"]), ["wcc serial", "wcc again"]);
    assert_ne!(second[0]["cell"], second[1]["cell"]);

    sandbox.refuses("run s.yaml --out r --shard 1/3", "it was split in 2, not 3");
    sandbox.refuses("run s.yaml --out r", "--shard");
    sandbox.refuses("run s.yaml --out whole --shard 1/2", "not split");
    sandbox.refuses("run s.yaml --out r --shard 0/2", "from 1 to N");

    sandbox.expect(0, "run s.yaml --out r --shard 1/2");
    sandbox.expect(0, "run s.yaml --out r --shard 2/2");
    let merged = sandbox.samples("r");
    assert_eq!(columns(&merged, &CELL), columns(&sandbox.samples("whole"), &CELL));
    assert_eq!(columns(&merged[2..4], &["seconds"]), columns(&second, &["seconds"]));
}

#[test]
fn a_part_with_no_work_is_fine() {
    let sandbox = sandbox();
    sandbox.expect(0, "run s.yaml --out r --shard 4/4");
    assert!(sandbox.samples("r").is_empty());
}

#[test]
fn report_gathers_parts_but_never_pools_different_hardware() {
    let sandbox = sandbox();
    for (dir, part) in [("a", 1), ("b", 2), ("c", 3)] {
        sandbox.expect(0, &format!("run s.yaml --out {dir} --shard {part}/3"));
    }
    sandbox.forge("c/parts/3-of-3", "machine_identity", "another CPU");
    let ended = sandbox.expect(0, "report a b c");
    assert!(ended.err.contains("another CPU"), "{ended:?}");
    assert_eq!(columns(&sandbox.samples("a"), &["workload"]), ["bfs", "bfs", "wcc", "wcc"]);
    assert_eq!(columns(&sandbox.samples("a/hardware-2"), &["workload"]), ["sssp", "sssp"]);
    assert!(
        sandbox.read("a/report.html").contains("sssp on g by serial"),
        "what is missing is listed"
    );

    sandbox.forge("b/parts/2-of-3", "build_identity", "another commit");
    sandbox.refuses("report a b", "the build has changed");
}

#[test]
fn slurm_overwrites_no_script_of_the_users() {
    let sandbox = sandbox();
    sandbox.write("r/slurm/task.sh", "mine");
    // With no `sbatch` to find, nothing can be submitted even if the check fails.
    let output = sandbox.command("run s.yaml --out r --slurm").env("PATH", "").output();
    let said = Ended::from(output.unwrap()).err;
    assert!(said.contains("slurm/task.sh: cachewalk did not write this"), "{said}");
    assert_eq!(sandbox.read("r/slurm/task.sh"), "mine");
}

#[test]
fn a_folder_keeps_one_usable_cache_through_all_its_parts_and_when_resumed() {
    let sandbox = sandbox();
    sandbox.expect(0, "run s.yaml --out r --shard 1/2");
    let mut machine = sandbox.manifest("r/parts/1-of-2")["machine"].clone();
    machine["usable_llc"]["bytes"] = 123_456.into();
    sandbox.forge("r/parts/1-of-2", "machine", machine);
    for part in [2, 1] {
        sandbox.expect(0, &format!("run s.yaml --out r --shard {part}/2"));
        let manifest = sandbox.manifest(&format!("r/parts/{part}-of-2"));
        assert_eq!(manifest["machine"]["usable_llc"]["bytes"], 123_456);
    }
    assert_eq!(columns(&sandbox.samples("r/parts/2-of-2"), &["cache_llc"]), ["123456"; 2]);
}
