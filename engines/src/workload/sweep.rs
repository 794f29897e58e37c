//! Sweep cuts, and the network community profile that they add up to.

use super::declaration::Declaration;
use super::{Cluster, Facts, Kind, Output, Push, Sources, ppr};
use crate::base::team::Team;
use crate::graph::{Csr, Vertex};
use crate::kernel::bit_set::{BitSet, Bits};

pub(super) const NCP: Declaration = Declaration {
    name: "ncp",
    sources: Sources::Many,
    ignores_direction: true,
    query: Some(Kind::Ppr),
    ..ppr::PPR
};

/// The answer of an `ncp` job from its pushes on the undirected graph `csr`.
pub(crate) fn profile(pushes: Vec<Push>, csr: &Csr, facts: &Facts, team: Team) -> Output {
    let start = || Sweeper { inside: BitSet::new(csr.vertices()), best: Vec::new() };
    let sweepers = team.fold(pushes.iter(), start, |sweeper, push| sweeper.sweep(push, csr, facts));
    let sizes = sweepers.iter().map(|sweeper| sweeper.best.len()).max().unwrap_or(0);
    let cluster = |i: usize| {
        let found = sweepers.iter().filter_map(|sweeper| sweeper.best.get(i));
        Cluster { size: i as u32 + 1, conductance: found.fold(f64::INFINITY, |a, &b| a.min(b)) }
    };
    Output::Profile { clusters: (0..sizes).map(cluster).collect(), pushes }
}

struct Sweeper {
    /// The vertices of the current prefix; empty between sweeps.
    inside: BitSet,
    /// The least conductance so far of each size, from 1.
    best: Vec<f64>,
}

impl Sweeper {
    fn sweep(&mut self, push: &Push, csr: &Csr, facts: &Facts) {
        let mut ranked: Vec<(f64, Vertex)> = (push.vertices.iter().zip(&push.estimates))
            .filter(|&(&v, &estimate)| estimate > 0.0 && csr.degree(v) > 0)
            .map(|(&v, &estimate)| (estimate / csr.degree(v) as f64, v))
            .collect();
        ranked.sort_unstable_by(|a, b| {
            b.0.total_cmp(&a.0).then_with(|| facts.original_id(a.1).cmp(&facts.original_id(b.1)))
        });
        let (mut cut, mut volume) = (0, 0);
        for (place, &(_, v)) in ranked.iter().enumerate() {
            let neighbors = csr.neighbors(v);
            let is_inside = |&u: &Vertex| self.inside.bit(u);
            cut = cut + neighbors.len() as u64 - 2 * neighbors.iter().map(is_inside).sum::<u64>();
            volume += neighbors.len() as u64;
            self.inside.insert(v);
            let lesser = volume.min(csr.arc_count() - volume);
            if lesser == 0 {
                break;
            }
            let conductance = cut as f64 / lesser as f64;
            match self.best.get_mut(place) {
                Some(best) => *best = best.min(conductance),
                None => self.best.push(conductance),
            }
        }
        ranked.iter().for_each(|&(_, v)| self.inside.remove(v));
    }
}
