//! The validation graphs of LDBC Graphalytics, with their expected outputs.

use std::collections::BTreeMap;
use std::path::Path;

use cachewalk_engines::graph::Vertex;
use cachewalk_engines::workload::Kind;

use super::cases::{Case, job};
use super::graphs;
use crate::verify::Expected;

const NAMES: [(Kind, &str); 6] = [
    (Kind::Bfs, "bfs"),
    (Kind::Sssp, "sssp"),
    (Kind::Wcc, "wcc"),
    (Kind::PageRank, "pr"),
    (Kind::Lcc, "lcc"),
    (Kind::Cdlp, "cdlp"),
];

pub fn cases(folder: &Path, kinds: &[Kind]) -> Result<Vec<Case>, String> {
    let mut cases = Vec::new();
    for (directed, short, long, iterations, example_source) in
        [(true, "dir", "directed", 14, 1), (false, "undir", "undirected", 26, 2)]
    {
        for (kind, name) in NAMES.into_iter().filter(|(kind, _)| kinds.contains(kind)) {
            let iterations = if kind == Kind::Cdlp { 5 } else { iterations };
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
    let value =
        |&value: &f64| if kind == Kind::Cdlp { index(value).map(f64::from) } else { Ok(value) };
    let values = expected.values().map(value).collect::<Result<Vec<_>, _>>()?;
    let job = match kind {
        Kind::PageRank | Kind::Cdlp => job(kind, &[], &format!("iterations={iterations}")),
        Kind::Wcc | Kind::Lcc => job(kind, &[], ""),
        _ => job(kind, &[index(source as f64)?], ""),
    };
    let graph = graphs::build(values.len() as u32, directed, edges);
    let expected = Some(Expected::new(job.clone(), output.clone(), values));
    Ok(Case { expected, ..Case::new(&output, graph, vec![vec![job]]) })
}
