//! Checks of answers. They share no kernel with any engine: each reads the graph's rows itself, and
//! either tests a certificate or works the answer out again in the plainest way.

mod betweenness;
mod checker;
mod expected;
mod factors;
mod linear;
mod local;
mod neighbourhoods;
mod paths;
mod rows;
mod structure;
mod summaries;
#[cfg(test)]
mod tests;
mod verdict;

pub use checker::Checker;
pub(crate) use expected::value_at;
pub use expected::{Expected, least_labels};
pub(crate) use rows::Rows;
pub use summaries::Summary;
pub(crate) use verdict::{Verdict, at_most, compare, expect_count};
