//! From YAML to a validated plan of cells. `docs/specs.md` describes the language.
//!
//! `yaml` makes a tree of `node`s, `decode` turns that into an `experiment`, and `plan` lists its
//! cells. The same decoders give the `schema`.

pub mod bundled;
mod contenders;
mod data_sets;
mod decode;
mod document;
mod experiment;
#[cfg(any(fuzzing, test))]
pub mod fuzz;
mod graphs;
pub mod language;
mod mentions;
mod modelled;
mod node;
mod orders;
mod overrides;
pub mod peer;
mod plan;
pub mod portable;
mod reader;
mod repetitions;
mod schema;
mod settings;
mod single;
mod stem;
mod sweep;
pub mod template;
#[cfg(test)]
mod tests;
mod warnings;
mod workloads;
mod yaml;

pub use contenders::Setting;
pub use graphs::{check_reach, graph_entry};
pub use modelled::Modelled;
pub use node::SIZES;
pub use orders::order_argument;
pub use overrides::Overrides;
pub use plan::{Cell, Group, Plan};
pub use reader::Reader;
pub use repetitions::Repetitions;
pub use schema::schema;
pub use settings::{Counting, SIMULATED_ARCS};
pub use single::{one_engine, one_workload, split_engine};
pub use stem::file_stem;
pub use workloads::{Batch, Origin};
