//! A graph with each edge once, in the row of one of its ends, so that a triangle is met once.

use super::row_sort::sort_row;
use super::{Buffer, Csr, Graph, Order, Vertex};
use crate::base::grain::Grain;
use crate::base::primitives::prefix_sums;
use crate::base::shared::share;
use crate::base::team::{Team, pieces};

/// Arcs and vertices that one thread takes at a time.
const GRAIN: Grain = Grain(1 << 16);
/// The most threads that count in-degrees, since each has counts of its own.
const MOST_COUNTING: usize = 8;

/// Which end's row holds an edge.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Orientation {
    /// That of the greater id.
    ById,
    /// That of the lesser degree, which keeps rows under the square root of twice the edges.
    ByDegree,
    /// Both: vertices are renumbered by falling degree.
    Renumbered,
}

pub(crate) struct Oriented {
    pub edges: Csr,
    /// Of a directed graph, those edges that it has in both directions.
    pub mutual: Option<Csr>,
    /// How many neighbours each vertex has in either direction, by the graph's own numbering.
    pub degrees: Buffer<u32>,
    /// The numbering of the rows, if it is not the graph's.
    pub order: Option<Order>,
}

impl Oriented {
    pub fn new(graph: Graph, orientation: Orientation) -> Self {
        let (csr, vertices) = (graph.csr(), graph.vertices());
        let mut degrees = arcs_at_each_vertex(&graph);
        let ranks = (orientation != Orientation::ById)
            .then(|| Order::by_key(vertices, |v| !degrees[v as usize]));
        let order = ranks.as_ref().filter(|_| orientation == Orientation::Renumbered);
        let rank = |v| ranks.as_ref().map_or(v, |ranks| ranks.new_id(v));
        let new_id = |v| order.map_or(v, |order| order.new_id(v));
        let old_id = |v| order.map_or(v, |order| order.old_id(v));
        let (edges, mutual) = if graph.shape().directed {
            let arcs = Dealt::new(csr, |u, v| {
                if rank(v) < rank(u) { (new_id(u), new_id(v)) } else { (new_id(v), new_id(u)) }
            });
            drop(graph);
            let (edges, mutual) = (arcs.repeated(1), arcs.repeated(2));
            let degrees = share(&mut degrees);
            each_arc(&mutual, |u, v| {
                [u, v].map(old_id).iter().for_each(|&end| _ = degrees[end as usize].add(u32::MAX));
            });
            (edges, Some(mutual))
        } else {
            let lengths = Buffer::from_fn(vertices, |u| {
                let own = rank(u as Vertex);
                csr.neighbors(u as Vertex).iter().filter(|&&v| rank(v) < own).count() as u32
            });
            let fill = |u, scratch: &mut Vec<Vertex>, row: &mut [Vertex], _: &mut [()]| {
                let (own, mut kept) = (rank(old_id(u)), 0);
                // Every neighbour is written, and only some are kept, which takes no branch.
                for &v in csr.neighbors(old_id(u)) {
                    let Some(slot) = row.get_mut(kept) else { break };
                    *slot = new_id(v);
                    kept += usize::from(rank(v) < own);
                }
                if order.is_some() {
                    sort_row(row, scratch, vertices, |&v| v);
                }
            };
            (Csr::from_rows(vertices, |u| lengths[old_id(u) as usize] as usize, fill), None)
        };
        let order = ranks.filter(|_| orientation == Orientation::Renumbered);
        Self { edges, mutual, degrees, order }
    }
}

/// Out-degrees, plus in-degrees if the graph is directed.
fn arcs_at_each_vertex(graph: &Graph) -> Buffer<u32> {
    let (csr, vertices) = (graph.csr(), graph.vertices());
    if !graph.shape().directed {
        return Buffer::from_fn(vertices, |v| csr.degree(v as Vertex) as u32);
    }
    let count = |counts: &mut Buffer<u32>, targets: &[Vertex]| {
        targets.iter().for_each(|&v| counts[v as usize] += 1);
    };
    let team = Team::all().at_most(MOST_COUNTING);
    let parts = team.fold(csr.targets().chunks(GRAIN.get()), || Buffer::zeroed(vertices), count);
    Buffer::from_fn(vertices, |v| {
        parts.iter().fold(csr.degree(v as Vertex) as u32, |sum, part| sum.wrapping_add(part[v]))
    })
}

fn each_arc(csr: &Csr, visit: impl Fn(Vertex, Vertex) + Sync) {
    Team::all().each(csr.tasks(Team::all(), GRAIN).into_iter(), |rows| {
        for u in rows.start as Vertex..rows.end as Vertex {
            csr.neighbors(u).iter().for_each(|&v| visit(u, v));
        }
    });
}

/// Sorted rows in which a target may stand twice. Made without a reversed graph, to save its memory.
struct Dealt {
    offsets: Buffer<u64>,
    targets: Buffer<Vertex>,
}

impl Dealt {
    /// `place` gives an arc's row, and its target there.
    fn new(csr: &Csr, place: impl Fn(Vertex, Vertex) -> (Vertex, Vertex) + Sync) -> Self {
        let (team, vertices) = (Team::all(), csr.vertices());
        let mut offsets = Buffer::<u64>::zeroed_for(team, vertices + 1);
        let mut targets = Buffer::zeroed_for(team, csr.targets().len());
        let counts = share(&mut offsets);
        each_arc(csr, |u, v| _ = counts[place(u, v).0 as usize].add(1));
        prefix_sums(team, &mut offsets);
        // Each row fills from its end, which leaves its cursor at its start.
        let (cursors, slots) = (share(&mut offsets), share(&mut targets));
        each_arc(csr, |u, v| {
            let (row, target) = place(u, v);
            slots[cursors[row as usize].add(u64::MAX) as usize - 1].set(target);
        });
        let tasks = super::csr::tasks_by_arcs(team, &offsets, GRAIN);
        let length = |start: usize, end: usize| (offsets[end] - offsets[start]) as usize;
        let slices = pieces(&mut targets, tasks.iter().map(|rows| length(rows.start, rows.end)));
        team.fold(tasks.iter().zip(slices), Vec::new, |scratch, (rows, targets)| {
            for row in pieces(targets, rows.clone().map(|u| length(u, u + 1))) {
                sort_row(row, scratch, vertices, |&v| v);
            }
        });
        Self { offsets, targets }
    }

    /// The targets that stand at least this many times in their row.
    fn repeated(&self, times: usize) -> Csr {
        let row = |u: Vertex| {
            let [start, end] = [0, 1].map(|next| self.offsets[u as usize + next] as usize);
            let runs = self.targets[start..end].chunk_by(|a, b| a == b);
            runs.filter(move |run| run.len() >= times).map(|run| run[0])
        };
        let fill = |u, (): &mut (), slots: &mut [Vertex], _: &mut [()]| {
            slots.iter_mut().zip(row(u)).for_each(|(slot, v)| *slot = v);
        };
        Csr::from_rows(self.offsets.len() - 1, |u| row(u).count(), fill)
    }
}
