//! Removing vertices of low degree, round by round, with shortcuts that keep every distance among
//! the rest. On a road network little more than the junctions of main roads is left.

use super::witness::Witnesses;
use crate::graph::{Csr, Vertex};
use crate::workload::Propagation;
use crate::workload::selective::{key, of_arc};

/// The degrees up to which vertices are removed, stage by stage.
const STAGES: [usize; 7] = [2, 3, 4, 6, 8, 12, 16];
/// The same where witness searches keep the degrees down. They begin once the limit is over 3.
const FURTHER_STAGES: [usize; 11] = [2, 3, 4, 5, 6, 8, 10, 12, 16, 24, 32];
/// A core that is this share of the graph costs a search far less than the sweep does.
const SMALL_CORE: usize = 512;
/// The neighbours of a vertex this large stay: editing its list for each would take quadratic time.
const HUB: usize = 256;
/// What settling a vertex costs a search of the core, in arcs.
const VERTEX_COST: usize = 24;

/// The shortest known ways to and from a neighbour, either of which may be infinite.
#[derive(Clone, Copy)]
pub(super) struct Link<V> {
    pub neighbor: Vertex,
    pub there: V,
    pub back: V,
}

pub(super) struct Elimination<P: Propagation> {
    /// Each vertex's links; for a removed one, as they were at its removal.
    pub links: Vec<Vec<Link<P::Value>>>,
    pub core: Vec<Vertex>,
}

impl<P: Propagation> Elimination<P> {
    /// Going `further` takes several times as long, and leaves a far smaller core.
    pub fn of(csr: &Csr, directed: bool, further: bool) -> Self {
        let core: Vec<_> = (0..csr.vertices() as Vertex).collect();
        let links_of = |&u: &Vertex| {
            let link = |(neighbor, weight)| {
                let there = of_arc::<P>(weight);
                Link { neighbor, there, back: if directed { P::IDENTITY } else { there } }
            };
            csr.arcs::<P::Weight>().of(u).map(link).collect()
        };
        let mut this = Self { links: core.iter().map(links_of).collect(), core };
        if directed {
            this.add_reverse_links(csr);
        }
        let mut last_cost = usize::MAX;
        let mut witnesses = further.then(|| Witnesses::new(csr.vertices()));
        for &limit in if further { &FURTHER_STAGES[..] } else { &STAGES } {
            let mut witnesses = witnesses.as_mut().filter(|_| limit > 3);
            while 32 * this.round(limit, witnesses.as_deref_mut()) > this.core.len() {}
            let cost = this.core.iter().map(|&v| VERTEX_COST + this.links[v as usize].len()).sum();
            let is_small = this.core.len() < csr.vertices() / SMALL_CORE;
            if is_small || cost >= std::mem::replace(&mut last_cost, cost) && limit > 4 {
                break;
            }
        }
        this
    }

    fn add_reverse_links(&mut self, csr: &Csr) {
        for u in 0..csr.vertices() as Vertex {
            for (v, weight) in csr.arcs::<P::Weight>().of(u) {
                let (links, back) = (&mut self.links[v as usize], of_arc::<P>(weight));
                match csr.neighbors(v).binary_search(&u) {
                    Ok(place) => links[place].back = back,
                    Err(_) => links.push(Link { neighbor: u, there: P::IDENTITY, back }),
                }
            }
        }
    }

    /// Removes vertices of which no two are linked, and counts them.
    fn round(&mut self, limit: usize, mut witnesses: Option<&mut Witnesses<P>>) -> usize {
        let (before, mut is_held) = (self.core.len(), vec![false; self.links.len()]);
        let mut core = std::mem::take(&mut self.core);
        core.retain(|&v| {
            let links = &self.links[v as usize];
            let is_hub = |link: &Link<P::Value>| self.links[link.neighbor as usize].len() > HUB;
            let stays = is_held[v as usize] || links.len() > limit || links.iter().any(is_hub);
            if !stays {
                links.iter().for_each(|link| is_held[link.neighbor as usize] = true);
                let needless = witnesses.as_deref_mut().map(|search| self.needless(v, search));
                self.remove(v, &needless.unwrap_or_default());
            }
            stays
        });
        self.core = core;
        before - self.core.len()
    }

    /// For each of a vertex's links, a bit for each other link whose end it reaches as soon without it.
    fn needless(&self, v: Vertex, witnesses: &mut Witnesses<P>) -> Vec<u64> {
        let around = &self.links[v as usize];
        let arcs = |u: Vertex| {
            let others = self.links[u as usize].iter().filter(move |link| link.neighbor != v);
            others.map(|link| (link.neighbor, link.there))
        };
        let from = |a: &Link<P::Value>| {
            let through = |b: &Link<P::Value>| P::extend(a.back, b.there);
            let ways = around.iter().filter(|b| b.neighbor != a.neighbor).map(through);
            let limit = ways.max_by_key(|&way| key::<P>(way)).unwrap_or(P::EMPTY_PATH);
            witnesses.search(a.neighbor, limit, arcs);
            let has_witness = |b: &Link<P::Value>| {
                u64::from(!P::improves(through(b), witnesses.distance(b.neighbor)))
            };
            around.iter().enumerate().fold(0, |bits, (at, b)| bits | has_witness(b) << at)
        };
        around.iter().map(from).collect()
    }

    fn remove(&mut self, v: Vertex, needless: &[u64]) {
        let is_needless = |a: usize, b: usize| needless.get(a).is_some_and(|to| to >> b & 1 == 1);
        let around = std::mem::take(&mut self.links[v as usize]);
        for (i, a) in around.iter().enumerate() {
            let links = &mut self.links[a.neighbor as usize];
            links.retain(|link| link.neighbor != v);
            for (j, b) in around.iter().enumerate() {
                if i == j || is_needless(i, j) && is_needless(j, i) {
                    continue;
                }
                let (there, back) = (P::extend(a.back, b.there), P::extend(b.back, a.there));
                match links.iter_mut().find(|link| link.neighbor == b.neighbor) {
                    Some(link) => {
                        (link.there, link.back) =
                            (P::combine(link.there, there), P::combine(link.back, back))
                    }
                    None => links.push(Link { neighbor: b.neighbor, there, back }),
                }
            }
        }
        self.links[v as usize] = around;
    }
}
