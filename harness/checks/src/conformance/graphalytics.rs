//! The validation graphs of LDBC Graphalytics, with their expected outputs.

use std::collections::BTreeMap;
use std::path::Path;

use cachewalk_engines::graph::Vertex;
use cachewalk_engines::workload::Kind;

use super::cases::{Case, job};
use super::graphs;

pub fn cases(folder: &Path) -> Result<Vec<Case>, String> {
    let mut cases = Vec::new();
    for (directed, short, long, iterations, example_source) in
        [(true, "dir", "directed", 14, 1), (false, "undir", "undirected", 26, 2)]
    {
        for (kind, name) in
            [(Kind::Bfs, "bfs"), (Kind::Sssp, "sssp"), (Kind::Wcc, "wcc"), (Kind::PageRank, "pr")]
        {
            let suffix = if kind == Kind::Sssp { ".e" } else { "" };
            let files = [format!("{name}/{short}-input{suffix}"), format!("{name}/{short}-output")];
            cases.push(case(folder, files, directed, kind, 1, iterations)?);
            let example = format!("example/example-{long}");
            let files = [format!("{example}.e"), format!("{example}-{}", name.to_uppercase())];
            cases.push(case(folder, files, directed, kind, example_source, 2)?);
        }
    }
    Ok(cases)
}

/// The numbers on each line that has any.
fn read(path: &Path) -> Result<Vec<Vec<f64>>, String> {
    let text = std::fs::read_to_string(path).map_err(|e| format!("{}: {e}", path.display()))?;
    let numbers = |(number, line): (usize, &str)| {
        let numbers: Result<_, _> = line.split_whitespace().map(str::parse::<f64>).collect();
        numbers.map_err(|e| format!("{}: line {}: {e}", path.display(), number + 1))
    };
    text.lines().enumerate().filter(|(_, line)| !line.trim().is_empty()).map(numbers).collect()
}

fn case(
    folder: &Path,
    [input, output]: [String; 2],
    directed: bool,
    kind: Kind,
    source: u64,
    iterations: u32,
) -> Result<Case, String> {
    let malformed = || format!("{input} and {output} are not a Graphalytics validation case");
    let pair = |line: Vec<f64>| Some((line[0] as u64, *line.get(1)?));
    let expected: Option<BTreeMap<_, _>> =
        read(&folder.join(&output))?.into_iter().map(pair).collect();
    let expected = expected.ok_or_else(malformed)?;
    let index = |id: f64| {
        expected.keys().position(|&key| key == id as u64).map(|v| v as Vertex).ok_or_else(malformed)
    };
    let mut edges = Vec::new();
    for line in read(&folder.join(&input))? {
        match line[..] {
            [u, v, weight] if input.ends_with(".e") => edges.push((index(u)?, index(v)?, weight)),
            _ => {
                for &v in &line[1..] {
                    edges.push((index(line[0])?, index(v)?, 1.0));
                }
            }
        }
    }
    let values: Vec<f64> = expected.values().copied().collect();
    let first_with = |label| values.iter().take_while(|&&other| other != label).count() as f64;
    let ours = values.iter().map(|&value| match kind {
        Kind::Wcc => first_with(value),
        _ if value >= i64::MAX as f64 => f64::INFINITY,
        _ => value,
    });
    let job = match kind {
        Kind::PageRank => job(kind, &[], &format!("iterations={iterations}")),
        Kind::Wcc => job(kind, &[], ""),
        _ => job(kind, &[index(source as f64)?], ""),
    };
    let graph = graphs::build(values.len() as u32, directed, edges);
    Ok(Case::known(&output, graph, vec![(job, ours.collect())], 1e-4))
}
