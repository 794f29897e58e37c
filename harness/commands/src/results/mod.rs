//! Result folders: what a run stores, and how it is read back.

pub mod archive;
mod build;
pub mod columns;
mod combine;
pub mod explanation;
pub mod files;
mod folder;
pub mod frame;
pub mod inventory;
mod journal;
mod manifest;
mod parts;
mod sample;
mod seal;
mod table;
#[cfg(test)]
mod tests;

pub use build::Build;
pub use combine::combine;
pub use files::MANIFEST;
pub use folder::{Folder, workers};
pub use journal::Journal;
pub use manifest::{
    ExperimentRecord, ExternalRecord, GraphRecord, Manifest, OrderRecord, PlannedCell, Shard,
};
pub use parts::{Parts, gather};
pub use sample::{CounterSource, Sample, Series, Status, parse_number, series_with_gaps};
#[cfg(feature = "data-frames")]
pub use table::samples_frame;
