//! The `graphso` engine.

pub(crate) fn register(_: &mut crate::Registry) {}
