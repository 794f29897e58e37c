//! The engine's options.

use super::mail::Path;
use crate::base::typed_options::{Size, options};
use crate::base::vector::VectorChoice;

options! {
    pub(super) struct Settings {
        /// an initial segment, at 8 bytes a vertex
        segment_size: Size = "256KiB",
        /// cut hot segments into smaller subgraphs
        subdivide: bool = "true",
        /// how a subgraph sends its frontier
        scatter: Path = "auto",
        /// gather early mail before scattering
        interleave: bool = "true",
        /// hold ids in 32 bits even where 16 would do
        wide_ids: bool = "false",
        /// the vector instructions to use
        vector: VectorChoice = "auto",
    }
}
