//! The core subgraph (definition 2): paths between hubs that share no arc, and meet only at their
//! ends. A vertex where two would otherwise cross becomes a core vertex, which ends both.

use std::collections::VecDeque;

use crate::graph::{Buffer, Graph, Vertex};

/// A hub's arcs that are searched from together.
const ARCS_AT_ONCE: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Free,
    /// Inside a core path.
    Inner,
    /// A hub or a core vertex.
    End,
}

pub(super) struct CoreSubgraph {
    pub hubs: Vec<Vertex>,
    pub core_vertices: Vec<Vertex>,
    /// The vertices of each core path, head first. Each has at least one inner vertex, because a
    /// lone arc is its own shortcut. In an undirected graph each comes with its reverse.
    pub paths: Vec<Vec<Vertex>>,
}

impl CoreSubgraph {
    /// In a skewed graph nearly every vertex lies between two hubs, so without a small
    /// `paths_per_hub` the index grows with the graph.
    pub fn find(graph: &Graph, hubs: Vec<Vertex>, paths_per_hub: usize) -> Self {
        let vertices = graph.vertices();
        let mut search = Search {
            graph,
            roles: vec![Role::Free; vertices],
            seen_from: Buffer::filled(vertices, Vertex::MAX),
            steps: Buffer::zeroed(vertices),
            first_arcs: Vec::new(),
            core_vertices: Vec::new(),
        };
        hubs.iter().for_each(|&hub| search.roles[hub as usize] = Role::End);
        // Together the searches read the graph about twice.
        let budget = 2 * (graph.shape().arcs as usize + vertices) / hubs.len().max(1);
        hubs.iter().for_each(|&hub| search.connect(hub, budget, paths_per_hub));

        let traced = search.first_arcs.iter().map(|&(head, second)| search.trace(head, second));
        let mut paths: Vec<_> = traced.filter(|path| path.len() > 2).collect();
        if !graph.shape().directed {
            let reversed: Vec<_> =
                paths.iter().map(|p| p.iter().rev().copied().collect()).collect();
            paths.extend(reversed);
        }
        Self { hubs, core_vertices: search.core_vertices, paths }
    }
}

struct Search<'g> {
    graph: &'g Graph,
    roles: Vec<Role>,
    /// The hub whose search last reached each vertex.
    seen_from: Buffer<Vertex>,
    /// For a free vertex, where that search came from. For an inner one, where its path goes.
    steps: Buffer<Vertex>,
    first_arcs: Vec<(Vertex, Vertex)>,
    core_vertices: Vec<Vertex>,
}

impl Search<'_> {
    /// Searches breadth first, so that paths are short, for one path down each of the hub's arcs.
    /// Gives up after reading `budget` arcs.
    fn connect(&mut self, hub: Vertex, mut budget: usize, most_paths: usize) {
        let csr = self.graph.csr();
        let (mut queue, mut found) = (VecDeque::new(), 0);
        self.seen_from[hub as usize] = hub;
        for seconds in csr.neighbors(hub).chunks(ARCS_AT_ONCE) {
            queue.extend(seconds.iter().filter(|&&v| self.enter(hub, hub, v)).map(|&v| (v, v)));
            while let Some((second, u)) = queue.pop_front() {
                if self.roles[second as usize] != Role::Free {
                    continue;
                }
                let row = csr.neighbors(u);
                let is_tail = |&&v: &&Vertex| {
                    self.roles[v as usize] != Role::Free && self.seen_from[v as usize] != hub
                };
                if let Some(&tail) = row.iter().find(is_tail) {
                    self.claim(hub, u, tail);
                    found += 1;
                } else {
                    queue.extend(
                        row.iter().filter(|&&v| self.enter(hub, u, v)).map(|&v| (second, v)),
                    );
                    budget = budget.saturating_sub(row.len() + 1);
                }
                if found == most_paths || budget == 0 {
                    return;
                }
            }
        }
    }

    /// Whether the search from `hub` may go on from `u` to `v`.
    fn enter(&mut self, hub: Vertex, u: Vertex, v: Vertex) -> bool {
        let is_new = self.roles[v as usize] == Role::Free && self.seen_from[v as usize] != hub;
        if is_new {
            (self.seen_from[v as usize], self.steps[v as usize]) = (hub, u);
        }
        is_new
    }

    /// Makes a path of the search's way from `hub` to `last`, and on to `tail`.
    fn claim(&mut self, hub: Vertex, last: Vertex, tail: Vertex) {
        if self.roles[tail as usize] == Role::Inner {
            self.roles[tail as usize] = Role::End;
            self.core_vertices.push(tail);
            self.first_arcs.push((tail, self.steps[tail as usize]));
        }
        let (mut v, mut next) = (last, tail);
        while v != hub {
            self.roles[v as usize] = Role::Inner;
            (v, next) = (std::mem::replace(&mut self.steps[v as usize], next), v);
        }
        self.first_arcs.push((hub, next));
    }

    fn trace(&self, head: Vertex, second: Vertex) -> Vec<Vertex> {
        let step =
            |&v: &Vertex| (self.roles[v as usize] == Role::Inner).then(|| self.steps[v as usize]);
        std::iter::once(head).chain(std::iter::successors(Some(second), step)).collect()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::random;

    #[test]
    fn paths_that_meet_are_cut_at_a_core_vertex() {
        let chains: [&[Vertex]; 2] = [&[0, 3, 4, 5, 2], &[1, 6, 4]];
        let edges: Vec<_> =
            chains.iter().flat_map(|c| c.windows(2)).map(|e| (e[0], e[1], ())).collect();
        let core =
            CoreSubgraph::find(&Graph::from_edges(7, true, &edges).unwrap().0, vec![0, 1, 2], 8);
        assert_eq!(core.core_vertices, [4]);
        assert_eq!(core.paths, [[0, 3, 4], [4, 5, 2], [1, 6, 4]]);
    }

    #[test]
    fn paths_join_ends_by_real_arcs_and_share_none() {
        for seed in 0..40 {
            let draw = |i| random::below(seed, i, 200) as Vertex;
            let edges: Vec<_> = (0..330).map(|i| (draw(2 * i), draw(2 * i + 1), ())).collect();
            let graph = Graph::from_edges(200, seed % 2 == 0, &edges).unwrap().0;
            let core = CoreSubgraph::find(&graph, (0..20).collect(), 1 << (seed % 5));
            let is_end = |v: &Vertex| core.hubs.contains(v) || core.core_vertices.contains(v);
            let mut used = HashSet::new();
            assert!(!core.paths.is_empty());
            for path in &core.paths {
                let [head, inner @ .., tail] = &path[..] else { panic!("a path has two ends") };
                assert!(is_end(head) && is_end(tail) && !inner.iter().any(is_end));
                for arc in path.windows(2) {
                    assert!(graph.csr().neighbors(arc[0]).contains(&arc[1]) && used.insert(arc));
                }
            }
        }
    }
}
