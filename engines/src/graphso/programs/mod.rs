//! Each algorithm as the hosts run it: iteration by iteration, streaming edges past vertex state
//! that stays in memory.

mod pagerank;
mod program;
mod selective;
mod summing;

pub(super) use program::{Kernel, Piece, Program};

use program::Start;

use crate::workload::{Combine, Definitions, Facts, Job, Kind, Precision, Propagation, Visitor};

/// What is known of a job before it has any state.
#[derive(Clone, Copy, Debug)]
pub(super) struct Traits {
    /// The size of one vertex value.
    pub value_bytes: u64,
    /// All that it holds for one vertex.
    pub state_bytes: u64,
    /// Whether every edge writes its target, which makes atomic writes dear.
    pub sums: bool,
    /// Whether it must follow each edge backwards too.
    pub both_ways: bool,
}

/// The part of the engine that depends on the set of propagations.
#[derive(Clone, Copy)]
pub(super) struct Programs {
    definition: fn(&Job, &Facts) -> Option<(u64, Combine)>,
    propagation: for<'f> fn(&Job, &'f Facts) -> Option<Box<dyn Program + 'f>>,
}

const DEFINED: &str = "the engine lists only `pagerank` and propagations";

impl Programs {
    pub fn of<D: Definitions>() -> Self {
        Self {
            definition: |job, facts| D::visit(job, facts, Describe),
            propagation: |job, facts| {
                let (vertices, source) = (facts.shape.vertices, job.source());
                D::visit(job, facts, Start { vertices, source, both_ways: both_ways(job, facts) })
            },
        }
    }

    /// Reads only the shape from `facts`.
    pub fn traits(self, job: &Job, facts: &Facts) -> Traits {
        let (value_bytes, combine) = match job.kind {
            Kind::PageRank => (if job.precision == Precision::F32 { 4 } else { 8 }, Combine::Sum),
            _ => (self.definition)(job, facts).expect(DEFINED),
        };
        let state_bytes = match (job.kind, combine) {
            (Kind::PageRank, _) => 2 * value_bytes,
            (_, Combine::Sum) => 3 * value_bytes,
            // Its answer is a second array.
            (Kind::Sswp, _) => value_bytes + 8,
            _ => value_bytes,
        };
        let sums = combine == Combine::Sum;
        Traits { value_bytes, state_bytes, sums, both_ways: both_ways(job, facts) }
    }

    /// Sets up a job's state.
    pub fn start<'f>(self, job: &Job, facts: &'f Facts) -> Box<dyn Program + 'f> {
        match (job.kind, job.precision) {
            (Kind::PageRank, Precision::F32) => {
                Box::new(pagerank::PageRank::<f32>::new(job, facts))
            }
            (Kind::PageRank, _) => Box::new(pagerank::PageRank::<f64>::new(job, facts)),
            _ => (self.propagation)(job, facts).expect(DEFINED),
        }
    }
}

fn both_ways(job: &Job, facts: &Facts) -> bool {
    job.kind.ignores_direction() && facts.shape.directed
}

struct Describe;

impl Visitor<'_> for Describe {
    type Made = (u64, Combine);

    fn visit<P: Propagation>(self, _: P) -> Self::Made {
        (size_of::<P::Value>() as u64, P::COMBINE)
    }
}

impl<'f> Visitor<'f> for Start {
    type Made = Box<dyn Program + 'f>;

    fn visit<P: Propagation + 'f>(self, propagation: P) -> Self::Made {
        // Constant, so that only one of the two is compiled for each definition.
        if const { matches!(P::COMBINE, Combine::Sum) } {
            assert!(!self.both_ways, "no kind that ignores direction sums");
            Box::new(summing::Summing::new(propagation, &self))
        } else {
            Box::new(selective::Selective::new(propagation, &self))
        }
    }
}
