//! The engine's options.

use crate::base::options::Domain;
use crate::base::typed_options::{Size, options, words};
use crate::base::vector::VectorChoice;
use crate::workload::Kind;

options! {
    pub(super) struct Settings {
        /// how a dense round goes over the arcs; the two bounds are wrong by design
        traversal: Traversal = "segmented",
        /// the vertex values in a segment; auto is half the LLC
        segment_size: Option<Size> = "auto",
        /// the vertex values in a block of the merge; auto is L1
        block_size: Option<Size> = "auto",
        /// hold a dense frontier in bits, not bytes
        bitvector: bool = "true",
        /// the share of all arcs beyond which a frontier, with its arcs, is dense
        threshold: f64 = "0.05" in Domain::Real(0.0, 2.0),
        /// the vector instructions to use
        vector: VectorChoice = "auto",
    }
}

words! {
    /// How a round in which every vertex pulls goes over the arcs.
    pub(super) enum Traversal {
        Segmented = "segmented",
        /// The paper's baseline: a plain CSR, with each vertex's share worked out beforehand.
        Pull = "pull",
        /// The paper's HSerial: a Hilbert curve, on one thread.
        HilbertSerial = "hilbert-serial",
        /// HAtomic: compare-and-swap on one vector of sums.
        HilbertAtomic = "hilbert-atomic",
        /// HMerge: a private vector for each thread, added up at the end.
        HilbertMerged = "hilbert-merged",
        /// As `Pull`, but every read goes to vertex 0. The answer is wrong by design.
        Bound = "bound",
        /// The same for `Segmented`: its own loop and merge, with no random read.
        SegmentedBound = "segmented-bound",
    }
}

impl Traversal {
    pub fn serves(self, kind: Kind) -> bool {
        kind == Kind::PageRank || matches!(self, Self::Segmented | Self::Pull)
    }

    pub fn is_segmented(self) -> bool {
        matches!(self, Self::Segmented | Self::SegmentedBound)
    }

    pub fn is_hilbert(self) -> bool {
        matches!(self, Self::HilbertSerial | Self::HilbertAtomic | Self::HilbertMerged)
    }
}
