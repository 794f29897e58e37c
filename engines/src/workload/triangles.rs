//! Triangles: their number, as GAP defines it, and LDBC Graphalytics' local clustering coefficient.
//!
//! Edges are [oriented](Oriented), and for each edge from `u` to `v` the rows of `u` and `v` are
//! intersected. This is the forward algorithm of Schank and Wagner, "Finding, Counting and Listing All
//! Triangles in Large Graphs, an Experimental Study". An engine supplies the intersection.

use super::declaration::{Answer, Cost, Declaration};
use super::{Job, Kind, Output, Sources, Values};
use crate::base::arrays::name_array;
use crate::base::grain::Grain;
use crate::base::recorder::phase;
use crate::base::shared::{Shared, share};
use crate::base::team::Team;
use crate::graph::{Buffer, Csr, Graph, Order, Orientation, Oriented, Vertex};
use crate::kernel::bit_set::{BitSet, Bits, WORD};
use crate::{VectorPath, Work};

pub(super) const TRIANGLES: Declaration = Declaration {
    ignores_direction: true,
    cost: |_, shape, _| Cost::new(0.0, 12.0, shape.arcs as f64 / shape.vertices as f64),
    ..Declaration::new("triangles", Sources::None, Answer::Count)
};

pub(super) const LCC: Declaration = Declaration {
    cost: |_, shape, _| Cost::new(8.0, 36.0, shape.arcs as f64 / shape.vertices as f64),
    ..Declaration::new("lcc", Sources::None, Answer::Numbers)
};

/// Edges and vertices that one thread takes at a time. An edge may cost as much as its rows are long.
const GRAIN: Grain = Grain(1 << 12);
/// The vertices, from the first, for which each thread of a large team has totals of its own.
const PRIVATE: Grain = Grain(1 << 16);

/// Oriented rows, as an engine intersects other rows with them.
pub(crate) trait Intersect: Sync {
    /// The shortest row that it wants as a bitmap too.
    const SHORTEST_MARKED: usize;

    fn new(rows: Csr) -> Self;

    fn rows(&self) -> &Csr;

    fn name_arrays(&self) {
        self.rows().name_arrays();
    }

    /// Intersects `row` with the row of `v`, as the methods of [`intersect`](crate::kernel::intersect)
    /// do. `marks` is empty or a bitmap of `row`, perhaps with vertices that the row of `v` cannot have.
    fn common<const LISTS: bool>(
        &self,
        row: &[Vertex],
        marks: &[u64],
        v: Vertex,
        found: &mut [Vertex],
    ) -> usize;

    /// Is told whose rows will be wanted next.
    #[inline(always)]
    fn look_ahead(&self, _later: &[Vertex]) {}
}

/// A graph that is ready for both workloads.
pub(crate) struct Triangles<I> {
    edges: I,
    /// These three are as in [`Oriented`].
    mutual: Option<I>,
    degrees: Buffer<u32>,
    order: Option<Order>,
    /// Whether a row holds only vertices before its own.
    leads_down: bool,
    path: VectorPath,
}

/// Whether a job runs on [`Triangles`].
pub(crate) fn counts_triangles(job: &Job) -> bool {
    matches!(job.kind, Kind::Triangles | Kind::Lcc)
}

impl<I: Intersect> Triangles<I> {
    pub fn new(graph: Graph, orientation: Orientation, path: VectorPath) -> Self {
        let Oriented { edges, mutual, degrees, order } =
            phase("orienting", || Oriented::new(graph, orientation));
        let (edges, mutual) = (I::new(edges), mutual.map(I::new));
        Self {
            edges,
            mutual,
            degrees,
            order,
            leads_down: orientation != Orientation::ByDegree,
            path,
        }
    }

    pub fn solve(&self, job: &Job, team: Team, work: &mut Work) -> Output {
        if job.kind == Kind::Lcc {
            return Output::PerVertex(Values::F64(self.coefficients(team, work)));
        }
        let add = |total: &mut u64, _, _, count, _: &[Vertex]| *total += count;
        let totals = self.each_edge::<false, _>([&self.edges; 2], team, work, || 0, add);
        Output::Count(totals.into_iter().sum())
    }

    /// A triangle gives each corner the arcs between the other two. In a directed graph that is one
    /// for the edge, and one more if it is mutual.
    fn coefficients(&self, team: Team, work: &mut Work) -> Buffer<f64> {
        let vertices = self.degrees.len();
        let private = if team.is_small() { vertices } else { vertices.min(PRIVATE.get()) };
        let mut shared = Buffer::<u64>::zeroed(vertices - private).named("triangles");
        let rest = share(&mut shared);
        let start = || Totals { own: Buffer::zeroed(private).named("triangles"), rest };
        let mut parts = self.each_edge::<true, _>(
            [&self.edges; 2],
            team,
            work,
            start,
            #[inline(always)]
            |totals, u, v, count, found| {
                let is_mutual = |mutual: &I| mutual.rows().neighbors(u).binary_search(&v).is_ok();
                let arcs = 1 + u64::from(self.mutual.as_ref().is_some_and(is_mutual));
                found[..count as usize].iter().for_each(|&w| totals.add(w, arcs));
                totals.add(u, count);
                totals.add(v, count);
            },
        );
        if let Some(mutual) = &self.mutual {
            let to_u = |totals: &mut Totals, u, _, count, _: &[Vertex]| totals.add(u, count);
            let to_v = |totals: &mut Totals, _, v, count, _: &[Vertex]| totals.add(v, count);
            parts.extend(self.each_edge::<false, _>(
                [&self.edges, mutual],
                team,
                work,
                start,
                to_u,
            ));
            parts.extend(self.each_edge::<false, _>(
                [mutual, &self.edges],
                team,
                work,
                start,
                to_v,
            ));
        }
        let arcs_per_edge = if self.mutual.is_some() { 1.0 } else { 2.0 };
        let coefficient = |v: usize| {
            let row = self.order.as_ref().map_or(v, |order| order.new_id(v as Vertex) as usize);
            let total = match row.checked_sub(private) {
                Some(place) => rest[place].get(),
                None => parts.iter().map(|part| part.own[row]).sum(),
            };
            let degree = f64::from(self.degrees[v]);
            arcs_per_edge * total as f64 / (degree * (degree - 1.0)).max(1.0)
        };
        Buffer::from_fn_on(team, vertices, coefficient).named("coefficients")
    }

    /// For each edge from `u` to `v`, intersects the row of `u` in `left` with that of `v` in `right`.
    /// If they meet, `visit` is shown `u`, `v`, the count and, if `LISTS`, the vertices.
    fn each_edge<const LISTS: bool, S: Send>(
        &self,
        [left, right]: [&I; 2],
        team: Team,
        work: &mut Work,
        start: impl Fn() -> S + Sync,
        visit: impl Fn(&mut S, Vertex, Vertex, u64, &[Vertex]) + Sync,
    ) -> Vec<S> {
        let edges = self.edges.rows();
        [&self.edges, left, right].into_iter().for_each(I::name_arrays);
        work.count("edges_visited", edges.arc_count());
        let start = || (start(), BitSet::new(edges.vertices()), Vec::new());
        let tasks = edges.tasks(team, GRAIN).into_iter();
        let states = team.fold(tasks, start, |(state, marks, found), rows| {
            name_array("marks", marks);
            self.path.run(
                #[inline(always)]
                || {
                    for u in rows.start as Vertex..rows.end as Vertex {
                        let row = left.rows().neighbors(u);
                        let marked = if row.len() >= I::SHORTEST_MARKED { row } else { &[] };
                        marked.iter().for_each(|&w| _ = marks.insert(w));
                        let bits = if marked.is_empty() { &[] } else { &marks[..] };
                        if LISTS && found.len() <= row.len() {
                            found.resize(2 * row.len() + 1, 0);
                        }
                        let mut usable = if self.leads_down { 0 } else { row.len() };
                        for arc in edges.arcs::<()>().range(u) {
                            let v = edges.targets()[arc];
                            right.look_ahead(&edges.targets()[arc..]);
                            usable += usize::from(row.get(usable).is_some_and(|&w| w < v));
                            if usable > 0 {
                                let count = right.common::<LISTS>(&row[..usable], bits, v, found);
                                if count > 0 {
                                    visit(state, u, v, count as u64, found);
                                }
                            }
                        }
                        marked.iter().for_each(|&w| marks[w as usize / WORD] = 0);
                    }
                },
            );
        });
        states.into_iter().map(|(state, ..)| state).collect()
    }
}

/// One thread's way to the total of each vertex.
struct Totals<'a> {
    own: Buffer<u64>,
    rest: &'a [Shared<u64>],
}

impl Totals<'_> {
    #[inline(always)]
    fn add(&mut self, v: Vertex, amount: u64) {
        let private = self.own.len();
        match self.own.get_mut(v as usize) {
            Some(total) => *total += amount,
            None => _ = self.rest[v as usize - private].add(amount),
        }
    }
}
