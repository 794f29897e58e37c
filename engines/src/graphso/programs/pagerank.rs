//! Synchronous PageRank. Chunks read only the shares of the last step and write only the sums of
//! this one, so neither their order nor a delay changes the answer.

use super::program::{GRAIN, Kernel, Program};
use super::summing::scatter;
use crate::Result;
use crate::base::shared::share;
use crate::base::team::Team;
use crate::graph::Buffer;
use crate::graphso::frontier::Frontier;
use crate::workload::pagerank::{Rank, Step};
use crate::workload::{Facts, Job, Output};

pub(super) struct PageRank<'f, R> {
    job: Job,
    out_degrees: &'f [u32],
    steps_left: u32,
    /// Turns the sums being gathered into ranks.
    step: Step<R>,
    shares: Buffer<R>,
    sums: Buffer<R>,
}

impl<'f, R: Rank> PageRank<'f, R> {
    pub fn new(job: &Job, facts: &'f Facts) -> Self {
        let vertices = facts.shape.vertices;
        Self {
            job: job.clone(),
            out_degrees: &facts.out_degrees,
            steps_left: job.iterations,
            step: Step::start(vertices),
            shares: Buffer::zeroed(vertices),
            sums: Buffer::zeroed(vertices),
        }
    }
}

impl<R: Rank> Program for PageRank<'_, R> {
    fn advance(&mut self, frontier: &mut Frontier) -> bool {
        if self.steps_left == 0 {
            return false;
        }
        self.steps_left -= 1;
        let step = self.step;
        let inputs = self.sums.chunks_mut(GRAIN.get()).zip(self.out_degrees.chunks(GRAIN.get()));
        let tasks = inputs.zip(self.shares.chunks_mut(GRAIN.get()));
        let sunk = Team::all().sum(tasks, |((sums, degrees), shares)| {
            let sunk = step.share(sums, degrees, shares);
            sums.fill(R::ZERO);
            sunk
        });
        self.step = Step::after(&self.job, self.sums.len(), sunk);
        if !frontier.is_full() {
            frontier.fill();
        }
        true
    }

    fn kernel(&mut self) -> Kernel<'_> {
        let (shares, sums) = (&self.shares[..], share(&mut self.sums));
        Box::new(move |piece| scatter(piece, shares, sums, |share, ()| share))
    }

    fn finish(self: Box<Self>) -> Result<Output> {
        let Self { step, mut sums, .. } = *self;
        let rank = |sums: &mut [R]| sums.iter_mut().for_each(|sum| *sum = step.rank(*sum));
        Team::all().each(sums.chunks_mut(GRAIN.get()), rank);
        Ok(Output::PerVertex(R::wrap(sums)))
    }
}
