//! The `tuned` engine.

pub(crate) fn register(_: &mut crate::Registry) {}
