//! Intersections for `triangles` and `lcc`, each by the method that suits its rows' lengths.
//!
//! On a skewed graph most triangles have two corners among the hubs, whose rows are dense. Those rows
//! are also kept as a triangular bit matrix, which is smaller, and answers without being read through.

use crate::base::arrays::name_array;
use crate::base::team::{Team, pieces, ranges};
use crate::graph::{Buffer, Csr, Graph, Orientation, Vertex};
use crate::kernel::bit_set::{Bits, WORD};
use crate::kernel::intersect::{count_both, gallop, merge, probe};
use crate::workload::triangles::Intersect;

/// The bits of a cache line. The matrix grows in bands of as many rows, each a line wider than the last.
const LINE: usize = 512;
/// A row is searched and not read through if it is this many times as long as the other.
const GALLOPING: usize = 16;

/// Rows that hold only vertices before their own.
pub(super) struct Adaptive {
    rows: Csr,
    /// The vertices that have a row in the matrix.
    hubs: usize,
    matrix: Buffer<u64>,
}

/// Where degrees are alike, ordering by them would cost time and locality, and save nothing.
pub(super) fn orientation(graph: &Graph) -> Orientation {
    let (csr, shape) = (graph.csr(), graph.shape());
    let square = |v: usize| (csr.degree(v as Vertex) as f64).powi(2);
    let squares =
        || Team::all().sum(ranges(shape.vertices, 1 << 16), |it| it.map(square).sum::<f64>());
    let mean_degree = shape.arcs as f64 / shape.vertices as f64;
    let is_even = !shape.directed && squares() <= 2.0 * mean_degree * shape.arcs as f64;
    if is_even { Orientation::ById } else { Orientation::Renumbered }
}

/// The words of the row of `v` in the matrix.
#[inline(always)]
fn words_of(v: usize) -> std::ops::Range<usize> {
    let (band, words) = (v / LINE, LINE / WORD);
    let start = words * (band + 1) * (band * LINE / 2 + v % LINE);
    start..start + words * (band + 1)
}

impl Intersect for Adaptive {
    const SHORTEST_MARKED: usize = 4;

    fn new(rows: Csr) -> Self {
        let words = |band: &std::ops::Range<usize>| band.len() * words_of(band.start).len();
        let is_dense = |band: &_| 2 * words(band) <= rows.arcs_of(band).len();
        let bands: Vec<_> = ranges(rows.vertices(), LINE).take_while(is_dense).collect();
        let hubs = bands.last().map_or(0, |band| band.end);
        let mut matrix = Buffer::zeroed(words_of(hubs).start);
        let parts = bands.iter().zip(pieces(&mut matrix, bands.iter().map(words)));
        Team::all().each(parts, |(band, words)| {
            for (v, bits) in band.clone().zip(words.chunks_mut(words_of(band.start).len())) {
                rows.neighbors(v as Vertex).iter().for_each(|&w| _ = bits.insert(w));
            }
        });
        Self { rows, hubs, matrix }
    }

    #[inline(always)]
    fn rows(&self) -> &Csr {
        &self.rows
    }

    fn name_arrays(&self) {
        self.rows.name_arrays();
        name_array("hub matrix", &self.matrix);
    }

    #[inline(always)]
    fn common<const LISTS: bool>(
        &self,
        row: &[Vertex],
        marks: &[u64],
        v: Vertex,
        found: &mut [Vertex],
    ) -> usize {
        if (v as usize) < self.hubs {
            let bits = &self.matrix[words_of(v as usize)];
            return match !LISTS && !marks.is_empty() && bits.len() <= 2 * row.len() {
                true => count_both(bits, marks),
                false => probe::<LISTS>(row, bits, found),
            };
        }
        let other = self.rows.neighbors(v);
        if other.len() > GALLOPING * row.len() {
            gallop::<LISTS>(row, other, found)
        } else if marks.is_empty() {
            merge::<LISTS>(row, other, found)
        } else {
            probe::<LISTS>(other, marks, found)
        }
    }

    #[inline(always)]
    fn look_ahead(&self, later: &[Vertex]) {
        if let Some(later) = later.first_chunk::<9>() {
            self.rows.arcs::<()>().prefetch_range(later[8]);
            self.rows.arcs::<()>().prefetch_row(later[4]);
        }
    }
}
