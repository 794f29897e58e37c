//! The checks, each with its target.

use crate::lab::{Lab, Result, Row, succeed, under_load};

const QUICK: &str = include_str!("../../experiments/quick.yaml");
const WORKLOADS: [&str; 4] = [
    "{kind: pagerank, iterations: 10, precision: f32}",
    "{kind: bfs, sources: 4}",
    "{kind: sssp, sources: 1}",
    "wcc",
];

/// Five probes of the usable cache, each with an empty cache folder, agree.
pub fn probe(lab: &Lab) -> Result<bool> {
    let mut sizes = Vec::new();
    for _ in 0..5 {
        let (mut command, cache) =
            (lab.command("graph info kron:scale=4 --json")?, tempfile::tempdir()?);
        succeed(lab.command("doctor --remember")?.env("CACHEWALK_CACHE", cache.path()))?;
        let info = succeed(command.env("CACHEWALK_CACHE", cache.path()))?;
        let bytes = serde_json::from_str::<serde_json::Value>(&info)?["llc_bytes"].as_u64();
        sizes.push(bytes.ok_or("`graph info` gave no size")? >> 10);
    }
    println!("the usable cache in KiB: {sizes:?}");
    Ok(sizes.iter().all(|size| *size == sizes[0]))
}

/// An engine differs from itself in at most 5% of comparisons, within sampling error. Small graphs
/// give the stopping rule the most chances to go wrong.
pub fn itself(lab: &Lab) -> Result<bool> {
    let (graphs, engines) =
        (["kron", "road", "urand", "web", "powerlaw"], ["ligra", "segmented", "tuned"]);
    let mut spec = format!(
        "repetitions: {{until: settled, budget: 1s}}\nworkloads: [{}]\ngraphs:\n",
        WORKLOADS.join(", ")
    );
    for graph in graphs {
        spec += &format!("- {{name: {graph}, source: '{graph}:scale=16', weights: 1..19}}\n");
    }
    spec += "engines:\n";
    for engine in engines {
        spec += &format!("- {engine}\n- {{engine: {engine}, label: {engine} again}}\n");
    }
    spec += "claims:\n";
    for (graph, engine) in graphs.iter().flat_map(|graph| engines.map(|engine| (graph, engine))) {
        for kind in ["pagerank", "bfs", "sssp", "wcc"] {
            for column in ["seconds", "prepare_seconds"] {
                spec += &format!(
                    "- {{figure: {column}, paper_value: 1, at_least: 1, value: '{column}[{engine} again] / {column}', \
                     where: {{graph: {graph}, kind: {kind}, contender: {engine}}}}}\n"
                );
            }
        }
    }
    lab.run("itself", &spec)?;
    let claims = lab.claims("itself")?;
    let intervals: Vec<_> = claims.iter().map(interval).collect::<Result<_>>()?;
    let different = intervals.iter().filter(|(low, high)| *low > 1.0 || *high < 1.0).count();
    let count = claims.len() as f64;
    println!(
        "an engine differed from itself in {different} of {count} comparisons, half of them of preparation"
    );
    Ok(different as f64 <= 0.05 * count + 2.0 * (0.05 * 0.95 * count).sqrt())
}

fn interval(claim: &Row) -> Result<(f64, f64)> {
    Ok((claim["measured_low"].parse()?, claim["measured_high"].parse()?))
}

/// A slowdown of 15% is found in 9 of 10 trials, with `quick`'s workloads and budget. `GRAPHS`
/// names other graphs to try, separated by spaces.
pub fn planted(lab: &Lab) -> Result<bool> {
    let quick: serde_json::Value = serde_yaml_ng::from_str(QUICK)?;
    let graphs =
        std::env::var("GRAPHS").unwrap_or_else(|_| "kron:scale=18 road:scale=18".to_owned());
    let trials = graphs.split(' ').flat_map(|graph| WORKLOADS.map(|workload| (graph, workload)));
    let mut found = 0;
    for (trial, (graph, workload)) in trials.cycle().take(10).enumerate() {
        let (name, repetitions) = (format!("planted-{trial}"), &quick["repetitions"]["small"]);
        let spec = format!(
            "graphs: [{{source: '{graph}', weights: 1..19}}]\nworkloads: [{workload}]\n\
             engines: [ligra, {{engine: slowed, percent: 15}}]\nrepetitions: {repetitions}\nseed: {trial}\n\
             claims: [{{figure: slower, paper_value: 1.15, where: {{engine: slowed}}, \
             value: 'seconds / seconds[ligra]', at_least: 1}}]"
        );
        lab.run(&name, &spec)?;
        let claim = &lab.claims(&name)?[0];
        let (low, high) = interval(claim)?;
        println!("  {graph} {workload}: {low:.2} to {high:.2}, {}", claim["verdict"]);
        found += usize::from(claim["verdict"] == "holds");
    }
    println!("a slowdown of 15% was found in {found} of 10 trials");
    Ok(found >= 9)
}

/// `compare` of one build against itself, idle and with every CPU loaded, reports a regression in
/// at most 1 of 20 trials, and finds a slowdown of 15% on an idle machine in 9 of 10. The loads take
/// turns: one that stays in the first-level cache, and one that floods the memory bus.
pub fn compare(lab: &Lab) -> Result<bool> {
    let run = |name: &str, percent: u32| {
        let spec = format!(
            "graphs: ['kron:scale=16']\nworkloads: [{}]\nbaseline: ligra\nrepetitions: 48\nworkers: 16\n\
             engines: [serial, ligra, {{engine: slowed, label: changed, percent: {percent}}}]",
            WORKLOADS[0]
        );
        lab.run(name, &spec)
    };
    let regressed = |old: &str, new: &str, contender: &str| -> Result<usize> {
        let table = succeed(&mut lab.command(&format!("compare {old} {new}"))?)?;
        let is_regression = |line: &str| line.contains("REGRESSION") && line.contains(contender);
        Ok(table.lines().any(is_regression).into())
    };
    let ([mut idle, mut loaded], [mut found, mut found_loaded]) = ([0; 2], [0; 2]);
    run("idle-0", 0)?;
    for trial in 1..=20 {
        let name = |kind: &str| format!("{kind}-{trial}");
        let (old, load) =
            (format!("idle-{}", trial - 1), if trial % 2 == 0 { 4 << 10 } else { 64 << 20 });
        under_load(load, || run(&name("loaded"), 0))?;
        loaded += regressed(&old, &name("loaded"), "")?;
        if trial <= 10 {
            run(&name("slowed"), 15)?;
            found += regressed(&old, &name("slowed"), "changed")?;
            under_load(load, || run(&name("both"), 15))?;
            found_loaded += regressed(&old, &name("both"), "changed")?;
        }
        run(&name("idle"), 0)?;
        idle += regressed(&old, &name("idle"), "")?;
    }
    println!(
        "one build regressed against itself in {idle} of 20 idle trials, and {loaded} of 20 under load"
    );
    println!(
        "a slowdown of 15% was found in {found} of 10 idle trials, and {found_loaded} of 10 under load"
    );
    Ok(idle <= 1 && loaded <= 1 && found >= 9)
}
