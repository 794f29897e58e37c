//! Peers: other programs that run as engines, each described in a small YAML file.
//! `docs/peers.md` documents its keys.

pub mod description;
mod engine;
pub mod printed;

pub use engine::External;
