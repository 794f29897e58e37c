//! When a value was measured.

/// When a value was measured. Values of one turn met the same state of the machine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Turn {
    /// Stands for the cells that can take turns: those with the same work on the same graph.
    pub group: u64,
    /// A cell has a fresh worker in each heat.
    pub heat: u32,
    pub round: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Observation {
    pub turn: Turn,
    pub value: f64,
}
