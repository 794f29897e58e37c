//! Reading users' files: exactly, or not at all.
//!
//! A [`Source`] finds the files, unpacks them and tells their format. Each format's reader then
//! pushes edges, by the file's own ids, into a collector and returns what else it learnt.

#[macro_use]
mod fault;

mod adjacency;
mod archive;
mod attributes;
mod columnar;
mod csr;
mod data_set;
mod decompress;
mod detect;
mod dimacs;
mod files;
mod format;
mod graphalytics;
mod guard;
mod konect;
mod labels;
mod ligra;
mod matrix;
mod matrix_market;
mod member;
mod metis;
mod missing;
mod names;
mod network;
mod numpy;
mod order;
mod parts;
mod settings;
mod source;
mod symmetry;
mod table;
mod text;
mod token;
pub mod verbatim;
mod webgraph;
mod workbook;

pub use data_set::DataSet;
pub use files::with_known_extension;
pub use format::Format;
pub use order::{Listing, OrderFile};
pub use settings::{IdKind, Settings, parse_flag};
pub use source::Source;

use crate::build::Parsed;
