//! The analytical model of section 5, and the cache simulation that it is set beside. Both
//! cover only the reads of one array of vertex values, in a set-associative LRU cache.

use crate::Caches;
use crate::graph::Vertex;

/// A last-level cache under an array of vertex values that starts on a line.
#[derive(Clone, Copy)]
pub(super) struct Geometry {
    sets: usize,
    ways: usize,
    vertices_per_line: usize,
}

impl Geometry {
    pub fn new(caches: &Caches, value_bytes: usize) -> Self {
        let lines = (caches.llc / caches.line).max(1);
        let ways = caches.ways.clamp(1, lines);
        Self { sets: lines / ways, ways, vertices_per_line: (caches.line / value_bytes).max(1) }
    }

    /// Equations 1 to 3: the miss rate if every read picks a vertex independently, in proportion
    /// to its out-degree. `None` if nothing is read.
    pub fn predicted_miss_rate(self, out_degrees: &[u32]) -> Option<f64> {
        let reads_of = |line: &[u32]| line.iter().map(|&degree| f64::from(degree)).sum::<f64>();
        let lines = || out_degrees.chunks(self.vertices_per_line).map(reads_of).enumerate();
        let mut set_reads = vec![0.0; self.sets];
        lines().for_each(|(line, reads)| set_reads[line % self.sets] += reads);
        let misses = lines().filter(|&(_, reads)| reads > 0.0).map(|(line, reads)| {
            reads * (1.0 - reads / set_reads[line % self.sets]).powi(self.ways as i32)
        });
        let reads: f64 = set_reads.iter().sum();
        (reads > 0.0).then(|| misses.sum::<f64>() / reads)
    }

    /// The miss rate of one iteration's reads, after another has warmed the cache. `None` if
    /// nothing is read.
    pub fn simulated_miss_rate(self, trace: &[&[Vertex]]) -> Option<f64> {
        // Each set lists its lines from the most recently used.
        let mut cache = vec![Vertex::MAX; self.sets * self.ways];
        let mut is_miss = |v: Vertex| {
            let line = v / self.vertices_per_line as Vertex;
            let set = &mut cache[line as usize % self.sets * self.ways..][..self.ways];
            let found = set.iter().position(|&held| held == line);
            set.copy_within(..found.unwrap_or(self.ways - 1), 1);
            set[0] = line;
            found.is_none()
        };
        let mut iteration = || trace.iter().copied().flatten().filter(|&&v| is_miss(v)).count();
        let (_cold, warm) = (iteration(), iteration());
        let reads: usize = trace.iter().map(|reads| reads.len()).sum();
        (reads > 0).then(|| warm as f64 / reads as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TWO_BY_TWO: Geometry = Geometry { sets: 2, ways: 2, vertices_per_line: 2 };

    #[test]
    fn the_model_follows_the_equations() {
        // Set 0 holds lines read 6 and 2 times, and set 1 a single line, which never misses.
        let expected = (6.0 * 0.25f64.powi(2) + 2.0 * 0.75f64.powi(2)) / 12.0;
        assert_eq!(TWO_BY_TWO.predicted_miss_rate(&[5, 1, 4, 0, 1, 1, 0, 0]), Some(expected));
        assert_eq!(TWO_BY_TWO.predicted_miss_rate(&[0, 0]), None);
    }

    #[test]
    fn the_simulation_evicts_the_least_recently_used_line() {
        assert_eq!(TWO_BY_TWO.simulated_miss_rate(&[&[0, 1, 2, 4, 6]]), Some(0.0));
        assert_eq!(TWO_BY_TWO.simulated_miss_rate(&[&[0, 4], &[8]]), Some(1.0));
        assert_eq!(TWO_BY_TWO.simulated_miss_rate(&[&[0, 4, 1, 8]]), Some(0.5));
        assert_eq!(TWO_BY_TWO.simulated_miss_rate(&[]), None);
    }
}
