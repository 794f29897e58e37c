//! Removing vertices of low degree, round by round, with shortcuts that keep every distance among
//! the rest. On a road network little more than the junctions of main roads is left.

use crate::graph::{Csr, Vertex, Weight};
use crate::workload::Value;

/// The degrees up to which vertices are removed, stage by stage.
const STAGES: [usize; 7] = [2, 3, 4, 6, 8, 12, 16];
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

pub(super) struct Elimination<V> {
    /// Each vertex's links; for a removed one, as they were at its removal.
    pub links: Vec<Vec<Link<V>>>,
    /// The vertices removed in each round. No two of one round are linked.
    pub rounds: Vec<Vec<Vertex>>,
    pub core: Vec<Vertex>,
}

impl<V: Value> Elimination<V> {
    pub fn of<W: Weight>(csr: &Csr, directed: bool) -> Self {
        let core: Vec<_> = (0..csr.vertices() as Vertex).collect();
        let links_of = |&u: &Vertex| {
            let link = |(neighbor, weight)| {
                let there = V::from_weight::<W>(weight);
                Link { neighbor, there, back: if directed { V::INFINITE } else { there } }
            };
            csr.arcs::<W>().of(u).map(link).collect()
        };
        let mut this =
            Self { links: core.iter().map(links_of).collect(), rounds: Vec::new(), core };
        if directed {
            this.add_reverse_links::<W>(csr);
        }
        let mut last_cost = usize::MAX;
        for limit in STAGES {
            while 32 * this.round(limit) > this.core.len() {}
            let cost = this.core.iter().map(|&v| VERTEX_COST + this.links[v as usize].len()).sum();
            if cost >= std::mem::replace(&mut last_cost, cost) && limit > 4 {
                break;
            }
        }
        this
    }

    fn add_reverse_links<W: Weight>(&mut self, csr: &Csr) {
        for u in 0..csr.vertices() as Vertex {
            for (v, weight) in csr.arcs::<W>().of(u) {
                let (links, back) = (&mut self.links[v as usize], V::from_weight(weight));
                match csr.neighbors(v).binary_search(&u) {
                    Ok(place) => links[place].back = back,
                    Err(_) => links.push(Link { neighbor: u, there: V::INFINITE, back }),
                }
            }
        }
    }

    /// Returns the number removed.
    fn round(&mut self, limit: usize) -> usize {
        let (mut removed, mut is_held) = (Vec::new(), vec![false; self.links.len()]);
        let mut core = std::mem::take(&mut self.core);
        core.retain(|&v| {
            let links = &self.links[v as usize];
            let is_hub = |link: &Link<V>| self.links[link.neighbor as usize].len() > HUB;
            let stays = is_held[v as usize] || links.len() > limit || links.iter().any(is_hub);
            if !stays {
                links.iter().for_each(|link| is_held[link.neighbor as usize] = true);
                self.remove(v);
                removed.push(v);
            }
            stays
        });
        self.core = core;
        self.rounds.push(removed);
        self.rounds[self.rounds.len() - 1].len()
    }

    fn remove(&mut self, v: Vertex) {
        let least = |a: V, b: V| if b < a { b } else { a };
        let around = std::mem::take(&mut self.links[v as usize]);
        for a in &around {
            let links = &mut self.links[a.neighbor as usize];
            links.retain(|link| link.neighbor != v);
            for b in around.iter().filter(|b| b.neighbor != a.neighbor) {
                let (there, back) = (a.back.plus(b.there), b.back.plus(a.there));
                match links.iter_mut().find(|link| link.neighbor == b.neighbor) {
                    Some(link) => {
                        (link.there, link.back) = (least(link.there, there), least(link.back, back))
                    }
                    None => links.push(Link { neighbor: b.neighbor, there, back }),
                }
            }
        }
        self.links[v as usize] = around;
    }
}
