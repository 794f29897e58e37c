//! Checks of graph engines' answers, and the [`conformance`] suite that every engine passes.
//!
//! It needs only `cachewalk-engines`, so an engine's tests build without the rest of the harness.

pub mod conformance;
#[doc(hidden)]
pub mod verify;
