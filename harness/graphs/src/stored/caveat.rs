//! What was dropped from a graph, or assumed of it, that bears on an answer.

use cachewalk_base::error::Result;
use cachewalk_engines::graph::{Vertex, WeightKind};
use cachewalk_engines::workload::Kind::{self, Bfs, Dfs, Landmarks, Sssp, Sswp, Wcc};
use rayon::prelude::*;

use super::{Parallel, Stored};

/// Sources whose graphs are directed only if they say so.
const SAY_DIRECTED: [&str; 9] =
    ["generator", "konect", "dimacs", "gap", "dot", "pajek", "gexf", "gml", "gdf"];

impl Stored {
    /// One line on what could change the answers of these workloads, with the flags that change it.
    /// `uses_weights` says whether any of them reads weights.
    pub fn caveat(&self, kinds: &[Kind], uses_weights: bool) -> Result<Option<String>> {
        let (shape, cleaning, rule) = (self.shape(), self.cleaning(), self.contents().parallel);
        let has_own_weights = shape.weights != WeightKind::None && !self.contents().seeded;
        // A generator's graph is defined as the clean one. No search gains by a self-loop, and the
        // best paths use only the best of parallel edges.
        let is_file = self.format() != "generator";
        let minds_loops = |kind: &Kind| !matches!(kind, Bfs | Dfs | Wcc | Sssp | Landmarks | Sswp);
        let minds_merging = |kind: &Kind| match kind {
            Sssp | Landmarks => has_own_weights && rule != Parallel::Least,
            Sswp => has_own_weights && rule != Parallel::Greatest,
            _ => minds_loops(kind),
        };
        let some = |count: u64, thing: &str| match count {
            1 => format!("1 {thing} was"),
            _ => format!("{count} {thing}s were"),
        };
        let mut parts = Vec::new();
        if is_file && cleaning.duplicates > 0 && kinds.iter().any(minds_merging) {
            let mut part = format!("{} merged", some(cleaning.duplicates, "parallel edge"));
            if has_own_weights {
                let rule = rule.name();
                part += &format!(" to the {rule} of the weights (--parallel least|greatest|sum)");
            }
            parts.push(part);
        }
        if is_file && cleaning.self_loops > 0 && kinds.iter().any(minds_loops) {
            parts.push(format!("{} dropped", some(cleaning.self_loops, "self-loop")));
        }
        if uses_weights && shape.weights == WeightKind::None {
            let part =
                "there are no weights, so every edge counts as 1 (--weights 1..19 draws some)";
            parts.push(part.to_owned());
        }
        let is_assumed = shape.directed && shape.arcs > 0 && !SAY_DIRECTED.contains(&self.format());
        if is_assumed && kinds.iter().any(|kind| !kind.ignores_direction()) && self.is_one_way()? {
            let part = "each edge is listed one way only, and read as directed (--undirected \
                        follows it both ways)";
            parts.push(part.to_owned());
        }
        Ok((!parts.is_empty()).then(|| parts.join("; ")))
    }

    /// Whether no arc has its reverse.
    fn is_one_way(&self) -> Result<bool> {
        let mapped = self.map()?;
        let (offsets, targets) = (mapped.block().offsets, mapped.block().targets);
        let row =
            |u: Vertex| &targets[offsets[u as usize] as usize..offsets[u as usize + 1] as usize];
        let leads_back = |u| row(u).iter().any(|&v| u < v && row(v).binary_search(&u).is_ok());
        Ok(!(0..self.shape().vertices as Vertex).into_par_iter().any(leads_back))
    }
}
