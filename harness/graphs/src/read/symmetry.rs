//! Checking that a file lists the same edges twice, without holding them.

use cachewalk_engines::random::hash;

/// Up to this many vertices, a mismatch is traced to one of them.
const SLOTS: u64 = 1 << 20;

/// For each vertex, the sum of the hashes of its edges in one listing less those in the other.
pub struct Balance {
    sums: Vec<u64>,
    vertices: u64,
}

impl Balance {
    pub fn new(vertices: u64) -> Self {
        Self { sums: vec![0; vertices.min(SLOTS) as usize], vertices }
    }

    /// Counts the arc from `u` to `v`, by index, in the first listing or the second.
    #[inline]
    pub fn count(&mut self, u: u64, v: u64, weight: Option<f64>, is_first: bool) {
        let term = hash(weight.unwrap_or(0.0).to_bits(), u << 32 | v);
        let sum = &mut self.sums[(u % SLOTS) as usize];
        *sum = if is_first { sum.wrapping_add(term) } else { sum.wrapping_sub(term) };
    }

    /// Counts one of the two arcs of an undirected edge.
    #[inline]
    pub fn count_half(&mut self, u: u64, v: u64, weight: Option<f64>) {
        if u != v {
            self.count(u.min(v), u.max(v), weight, u < v);
        }
    }

    /// Refuses an edge that is not matched, and names it given the id of the first vertex.
    pub fn check(&self, first_id: u64) -> Result<(), String> {
        let Some(slot) = self.sums.iter().position(|&sum| sum != 0) else { return Ok(()) };
        let place = format!(" of vertex {}", slot as u64 + first_id);
        let place = if self.vertices <= SLOTS { &place } else { "" };
        Err(format!("an edge{place} is not listed alike from both ends"))
    }
}
