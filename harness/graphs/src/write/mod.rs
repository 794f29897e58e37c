//! Writing graphs in other programs' formats: for a user by `graph convert`, and for peers.

mod binary;
mod convert;
mod export;
mod job;
mod target;
mod text;

pub use convert::{check_side_files, save};
pub use export::Export;
pub use job::Rows;
pub use target::{TARGETS, Target};
