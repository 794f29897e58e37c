//! What every matrix format shares: entry `(i, j)` is an edge from `i` to `j`.

use crate::build::{Batch, Naming, Parsed, Vertices};

pub const COMPLEX: &str = "this complex entry has an imaginary part, so it cannot be a weight";

/// Whether an entry of a dense matrix is an edge. Tables of distances mark no edge by infinity.
#[inline]
pub fn is_edge(value: f64) -> bool {
    value != 0.0 && value != f64::INFINITY
}

/// The vertices of a matrix of this `shape`, numbered from `first`. It has no weights so far.
pub fn vertices(first: u64, shape: [u64; 2], entries: u64) -> Result<Parsed, String> {
    let [rows, columns] = shape.map(|count| Naming::declared(first, count, entries));
    Ok(match shape[0] == shape[1] {
        true => Parsed::new(rows?, true, false),
        false => bipartite(rows?, columns?),
    })
}

/// Adds an entry to a matrix, which has weights once an edge's is other than 1.
#[inline]
pub fn push(matrix: &mut Parsed, [row, column]: [u64; 2], value: f64, batch: &mut Batch) {
    let is_square = matches!(matrix.vertices, Vertices::Shared(_));
    matrix.weighted |= value != 1.0 && !(is_square && row == column);
    batch.push_between(!is_square, row, column, Some(value));
}

/// A matrix whose rows and columns are different vertices.
pub fn bipartite(rows: Naming, columns: Naming) -> Parsed {
    let note =
        "the matrix is not square, so it is read as a bipartite graph of `row:i` and `column:j`";
    let parsed = Parsed::bipartite([("row:", rows), ("column:", columns)], false);
    Parsed { notes: vec![note.to_owned()], ..parsed }
}
