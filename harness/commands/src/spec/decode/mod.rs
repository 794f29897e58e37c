//! Decoders turn a tree into Rust values, and give the JSON Schema of what they accept. A key is
//! therefore declared once: where it is read.

mod decoder;
mod keys;
mod scalars;

pub use decoder::{Decoder, MOST_SWEPT};
pub use keys::{Keys, entry, mapping, record, table, tagged};
pub use scalars::*;
