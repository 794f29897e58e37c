//! How much of the last-level cache really serves random reads. Neighbours on a shared machine
//! take much of it, so the advertised size would give blocks that do not fit.

mod memo;
mod survey;
#[cfg(test)]
mod tests;

pub use memo::Memo;
pub use survey::{CacheSurvey, UsableCache};
