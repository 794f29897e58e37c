//! The `graphso` engine.

pub(crate) fn register<D: crate::workload::Definitions>(_: &mut crate::Registry) {}
