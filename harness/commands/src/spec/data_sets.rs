//! The key `from_properties`: workloads as a Graphalytics data set prescribes them.

use std::rc::Rc;

use cachewalk_base::say;
use cachewalk_engines::workload::{Job, Kind};
use cachewalk_graphs::DataSet;

use super::graphs::NamedGraph;
use super::sweep::Only;
use super::workloads::{Origin, Workload};
use crate::format::table::one_line;

/// Each algorithm's name in a data set, and the property that gives each of its settings.
type Algorithm = (Kind, &'static str, &'static [(&'static str, &'static str)]);
const ALGORITHMS: [Algorithm; 6] = [
    (Kind::Bfs, "bfs", &[("source", "source-vertex")]),
    (Kind::Sssp, "sssp", &[("source", "source-vertex")]),
    (Kind::PageRank, "pr", &[("damping", "damping-factor"), ("iterations", "num-iterations")]),
    (Kind::Cdlp, "cdlp", &[("iterations", "max-iterations")]),
    (Kind::Wcc, "wcc", &[]),
    (Kind::Lcc, "lcc", &[]),
];

/// The workloads, each once for every graph that it runs on.
pub fn prescribed(workloads: &[Workload], graphs: &[NamedGraph]) -> Result<Vec<Workload>, String> {
    let mut all = Vec::new();
    for graph in graphs {
        let data_set = graph.reference.data_set().map_err(|error| error.to_string())?;
        if data_set.is_none() && graph.is_file() {
            say!(
                "note: {} has no Graphalytics properties beside it, so it takes the spec's \
                 parameters; unpack a data set to use its own",
                one_line(&graph.name)
            );
        }
        let is_unchanged = !graph.reference.undirected && graph.reference.weights.is_none();
        let only = Rc::new(Only::graph(&graph.name));
        for workload in workloads.iter().filter(|workload| workload.only.has_graph(&graph.name)) {
            let workload = Workload { only: only.clone(), ..workload.clone() };
            let algorithm = ALGORITHMS.iter().find(|(kind, ..)| kind.name() == workload.kind);
            all.extend(match data_set.as_ref().zip(algorithm) {
                Some((data_set, algorithm)) => follow(workload, algorithm, data_set, is_unchanged)
                    .map_err(|cause| format!("{}: {cause}", data_set.name()))?,
                None => Some(workload),
            });
        }
    }
    Ok(all)
}

/// `None` if the data set is not for this algorithm. Its outputs hold only for an unchanged graph.
fn follow(
    mut workload: Workload,
    &(kind, name, settings): &Algorithm,
    data_set: &DataSet,
    is_unchanged: bool,
) -> Result<Option<Workload>, String> {
    if data_set.property("algorithms").is_some_and(|all| all.split(',').all(|it| it.trim() != name))
    {
        return Ok(None);
    }
    let batch = &mut workload.batches[0];
    for &(setting, property) in settings {
        let key = format!("{name}.{property}");
        let value = data_set.property(&key).ok_or_else(|| format!("`{key}` is missing"))?;
        if setting == "source" {
            batch.origin = Origin::Named(vec![value]);
        } else {
            let mut job = Job::new(kind, &[]);
            job.set(setting, &value).map_err(|cause| format!("`{key}`: {cause}"))?;
            batch.parameters.extend(job.get(setting).map(|value| (setting, value)));
        }
    }
    (batch.trials, batch.expected) = (1, data_set.output(name).filter(|_| is_unchanged));
    workload.columns = batch.columns();
    Ok(Some(workload))
}
