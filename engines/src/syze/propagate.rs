//! Algorithm 1 for any propagation: scatter and reset, then gather and apply, until the frontier
//! is empty.

use std::ops::Range;

use super::bins::Bins;
use super::dense;
use super::frontier::{Active, Board, Post};
use super::mail::{Mail, Path};
use super::sparse::{self, Letter, Sorter};
use super::timeline::Timeline;
use crate::graph::{Buffer, Csr, Vertex};
use crate::team::{Team, pieces};
use crate::workload::{Combine, Output, Propagation};
use crate::{Result, Work};

/// A round with fewer active arcs is over before a second thread would wake.
const PARALLEL_ARCS: usize = 1 << 13;
/// Sorting the vertices that letters changed beats a scan while they are this many times fewer.
const SCAN_RATIO: usize = 32;

/// One subgraph's share of a job's state.
struct Part<'a, V> {
    /// Its vertices, without the padding of its span.
    vertices: Range<Vertex>,
    /// What messages combine into: the values, or under a sum the pending changes.
    held: &'a mut [V],
    /// Under a sum, the values.
    totals: &'a mut [V],
    active: Active<'a>,
}

/// A thread's working memory, which grows only on the paths that it takes.
struct Scratch<V> {
    values: Vec<V>,
    cursors: Vec<usize>,
    changed: Vec<Vertex>,
}

impl<V> Default for Scratch<V> {
    fn default() -> Self {
        Self { values: Vec::new(), cursors: Vec::new(), changed: Vec::new() }
    }
}

/// One job on one layout.
pub(super) struct Run<'a, P> {
    pub rule: &'a P,
    pub source: Option<Vertex>,
    pub bins: &'a Bins,
    pub csr: &'a Csr,
}

impl<P: Propagation> Run<'_, P> {
    const SUMS: bool = matches!(P::COMBINE, Combine::Sum);

    pub fn solve(
        &self,
        mail: &mut Mail,
        timeline: &mut Timeline,
        work: &mut Work,
    ) -> Result<Output> {
        let subgraphs = &self.bins.subgraphs;
        let padded = subgraphs.padded_vertices();
        let (mut held, mut slots) = (Buffer::zeroed(padded), Buffer::zeroed(padded));
        let mut totals = Buffer::zeroed(if Self::SUMS { padded } else { 0 });
        let vertex = |id: usize| id.min(self.csr.vertices()) as Vertex;
        let mut parts: Vec<_> = (subgraphs.spans().iter())
            .zip(pieces(&mut held, subgraphs.sizes()).zip(pieces(&mut slots, subgraphs.sizes())))
            .zip(pieces(&mut totals, subgraphs.sizes().map(|size| size * usize::from(Self::SUMS))))
            .map(|((span, (held, slots)), totals)| {
                let vertices = vertex(span.start)..vertex(span.end);
                Part { vertices, held, totals, active: Active::new(slots) }
            })
            .collect();
        timeline.region(Team::all(), parts.iter_mut().enumerate(), |(), _, part| self.start(part));

        let (mut posts, mut has_mail) = (vec![0; 2 * self.bins.bins.len()], vec![0; parts.len()]);
        let board = Board::new(&mut posts, &mut has_mail);
        while self.round(&mut parts, &board, mail, timeline, work) {}

        let mut values = if Self::SUMS { totals } else { held };
        values.truncate(self.csr.vertices());
        self.rule.finish(values, self.source)
    }

    fn start(&self, part: &mut Part<P::Value>) {
        part.held.fill(P::IDENTITY);
        let starters = match self.source {
            Some(source) if part.vertices.contains(&source) => source..source + 1,
            Some(_) => return,
            None => part.vertices.clone(),
        };
        let (first, held) = (part.vertices.start, &mut *part.held);
        let candidates = starters.map(|v| {
            let initial = self.rule.initial(v, self.source);
            held[(v - first) as usize] = initial;
            (
                v,
                if Self::SUMS {
                    self.rule.is_significant(v, initial)
                } else {
                    initial != P::IDENTITY
                },
            )
        });
        part.active.select(self.csr, candidates);
    }

    /// Returns whether any vertex was active.
    fn round(
        &self,
        parts: &mut [Part<P::Value>],
        board: &Board,
        mail: &mut Mail,
        timeline: &mut Timeline,
        work: &mut Work,
    ) -> bool {
        let (path, bypass_cache) = (mail.path, mail.overflows_cache);
        let (mut senders, mut updates, mut arcs) = (Vec::new(), 0, 0);
        for (subgraph, (part, outbox)) in parts.iter_mut().zip(mail.outboxes()).enumerate() {
            if !part.active.vertices().is_empty() {
                let is_dense = path == Path::Dense || 2 * part.active.arcs() > outbox.len();
                updates += part.active.vertices().len();
                arcs +=
                    if is_dense { self.bins.outflows[subgraph].arcs } else { part.active.arcs() };
                senders.push((subgraph, (part, outbox, is_dense)));
            }
        }
        if senders.is_empty() {
            return false;
        }
        let dense_scatters = senders.iter().filter(|(_, (.., is_dense))| *is_dense).count();
        work.count("rounds", 1);
        work.count("updates", updates as u64);
        work.count("edges_visited", arcs as u64);
        work.count("dense_scatters", dense_scatters as u64);
        work.count("sparse_scatters", (senders.len() - dense_scatters) as u64);

        let team = if arcs < PARALLEL_ARCS { Team::of(1) } else { Team::all() };
        timeline.region(
            team,
            senders.into_iter(),
            |scratch, subgraph, (part, outbox, is_dense)| {
                if is_dense {
                    self.scatter_dense(subgraph, part, outbox, board, bypass_cache, scratch);
                } else {
                    self.scatter_sparse(subgraph, part, outbox, board, scratch);
                }
                Self::reset(part);
            },
        );
        let receivers: Vec<_> = parts
            .iter_mut()
            .enumerate()
            .filter(|(subgraph, _)| board.has_mail(*subgraph))
            .collect();
        timeline.region(team, receivers.into_iter(), |scratch, subgraph, part| {
            self.gather_and_apply(subgraph, part, mail, board, scratch);
        });
        true
    }

    fn scatter_dense(
        &self,
        subgraph: usize,
        part: &Part<P::Value>,
        outbox: &mut [P::Value],
        board: &Board,
        bypass_cache: bool,
        Scratch { values: outgoing, .. }: &mut Scratch<P::Value>,
    ) {
        outgoing.clear();
        outgoing.resize(part.held.len(), P::IDENTITY);
        for &v in part.active.vertices() {
            let place = (v - part.vertices.start) as usize;
            outgoing[place] = self.rule.emit(v, part.held[place]);
        }
        dense::scatter(self.bins, subgraph, outgoing, outbox, bypass_cache);
        for &(destination, bin) in &self.bins.outflows[subgraph].bins {
            board.post(destination as usize, bin, Post::Dense);
        }
    }

    fn scatter_sparse(
        &self,
        subgraph: usize,
        part: &Part<P::Value>,
        outbox: &mut [P::Value],
        board: &Board,
        Scratch { cursors, .. }: &mut Scratch<P::Value>,
    ) {
        cursors.resize(self.bins.subgraphs.count(), 0);
        Sorter { bins: self.bins, csr: self.csr, subgraph, cursors }.scatter::<P>(
            part.active.vertices(),
            outbox.as_chunks_mut().0,
            |v| self.rule.emit(v, part.held[(v - part.vertices.start) as usize]),
            |destination, bin, letters| board.post(destination, bin, Post::Sparse(letters)),
        );
    }

    /// What was passed on is no longer pending.
    fn reset(part: &mut Part<P::Value>) {
        if Self::SUMS {
            for &v in part.active.vertices() {
                let place = (v - part.vertices.start) as usize;
                let change = std::mem::replace(&mut part.held[place], P::IDENTITY);
                part.totals[place] = P::combine(part.totals[place], change);
            }
        }
        part.active.clear();
    }

    fn gather_and_apply(
        &self,
        subgraph: usize,
        part: &mut Part<P::Value>,
        mail: &Mail,
        board: &Board,
        scratch: &mut Scratch<P::Value>,
    ) {
        let inflow = self.bins.inflow(subgraph);
        let volume = |bin| match board.read(bin) {
            Post::Empty => 0,
            Post::Dense => part.held.len(),
            Post::Sparse(letters) => letters.len(),
        };
        if inflow.clone().map(volume).sum::<usize>() * SCAN_RATIO < part.held.len() {
            self.gather_few(inflow.clone(), part, mail, board, &mut scratch.changed);
        } else {
            self.gather_many(inflow.clone(), part, mail, board, &mut scratch.values);
        }
        board.clear(subgraph, inflow);
    }

    fn letters<'m>(
        &self,
        mail: &'m Mail,
        bin: usize,
        letters: Range<usize>,
    ) -> &'m [Letter<P::Value>] {
        let outbox = &mail.values()[mail.start(self.bins.bins[bin].source as usize)..];
        &outbox.as_chunks().0[letters]
    }

    /// Notes each change as it happens. Every post is sparse.
    fn gather_few(
        &self,
        inflow: Range<usize>,
        part: &mut Part<P::Value>,
        mail: &Mail,
        board: &Board,
        changed: &mut Vec<Vertex>,
    ) {
        let place = |v: Vertex| (v - part.vertices.start) as usize;
        for bin in inflow {
            let Post::Sparse(letters) = board.read(bin) else { continue };
            for (v, message) in self.letters(mail, bin, letters).iter().copied().map(sparse::open) {
                let held = &mut part.held[place(v)];
                if P::improves(message, *held) {
                    *held = P::combine(*held, message);
                    changed.push(v);
                }
            }
        }
        changed.sort_unstable();
        changed.dedup();
        let is_active = |v| !Self::SUMS || self.rule.is_significant(v, part.held[place(v)]);
        part.active.select(self.csr, changed.drain(..).map(|v| (v, is_active(v))));
    }

    /// Combines without a branch, and finds the changes by a scan afterwards.
    fn gather_many(
        &self,
        inflow: Range<usize>,
        part: &mut Part<P::Value>,
        mail: &Mail,
        board: &Board,
        before: &mut Vec<P::Value>,
    ) {
        let held = &mut *part.held;
        if !Self::SUMS {
            before.clear();
            before.extend_from_slice(held);
        }
        for bin in inflow {
            match board.read(bin) {
                Post::Empty => {}
                Post::Dense => dense::gather(self.bins, mail, bin, held, (P::along, P::combine)),
                Post::Sparse(letters) => {
                    for &letter in self.letters(mail, bin, letters) {
                        let (v, message) = sparse::open(letter);
                        let held = &mut held[(v - part.vertices.start) as usize];
                        *held = P::combine(*held, message);
                    }
                }
            }
        }
        let now = part.vertices.clone().zip(held.iter().copied());
        if Self::SUMS {
            part.active.select(self.csr, now.map(|(v, now)| (v, self.rule.is_significant(v, now))));
        } else {
            part.active.select(self.csr, now.zip(&*before).map(|((v, now), &old)| (v, now != old)));
        }
    }
}
