//! Splitting a batch whose state would not fit in memory into waves that run one after another.

use crate::{Error, Result};

/// What one query is expected to hold.
#[derive(Clone, Copy, Debug)]
pub(super) struct Footprint {
    /// Bytes that are freed when its wave ends.
    pub working: u64,
    /// Bytes that stay, as far as they are known beforehand.
    pub answer: u64,
}

/// The memory that is left, and the size of waves.
#[derive(Clone, Copy, Debug)]
pub(super) struct Waves {
    budget: u64,
    held: u64,
    /// The `wave` option.
    most_queries: Option<u64>,
    /// The `wave_size` option. Larger waves gain little sharing, and touch more fresh pages.
    most_working: u64,
}

impl Waves {
    /// A sixteenth of the budget is left for the process around the engine.
    pub fn new(
        budget: Option<u64>,
        graph_bytes: u64,
        (most_queries, most_working): (Option<u64>, u64),
    ) -> Self {
        let held = graph_bytes + budget.unwrap_or(0) / 16;
        Self { budget: budget.unwrap_or(u64::MAX), held, most_queries, most_working }
    }

    /// Counts bytes that stay until the run ends.
    pub fn hold(&mut self, bytes: u64) {
        self.held = self.held.saturating_add(bytes);
    }

    /// How many of the `remaining` queries to run now. Waves are of even size, and leave room for
    /// the answers of those to come.
    pub fn next(&self, remaining: usize, each: Footprint) -> Result<usize> {
        let settled = self.held.saturating_add(each.answer.saturating_mul(remaining as u64));
        let working = each.working.max(1);
        let fitting = self.budget.saturating_sub(settled) / working;
        if fitting == 0 {
            let ours = settled.saturating_add(working) - self.budget / 16;
            return Err(Error::OverBudget {
                needed: ours.saturating_add(ours / 15 + 1),
                budget: self.budget,
            });
        }
        let wanted = self.most_queries.unwrap_or(self.most_working / working);
        let most = fitting.min(wanted).clamp(1, u32::MAX.into()) as usize;
        Ok(remaining.div_ceil(remaining.div_ceil(most)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ANY: (Option<u64>, u64) = (None, u64::MAX);
    const EACH: Footprint = Footprint { working: 100, answer: 10 };

    #[test]
    fn waves_are_even_and_leave_room_for_every_answer() {
        assert_eq!(Waves::new(None, 500, ANY).next(20, EACH).unwrap(), 20);
        assert_eq!(Waves::new(None, 500, (Some(6), 1)).next(20, EACH).unwrap(), 5);
        assert_eq!(Waves::new(None, 500, (None, 1000)).next(20, EACH).unwrap(), 10);
        // 1600 - 100 kept back - 500 of graph - 200 of answers holds 8 queries: three waves.
        assert_eq!(Waves::new(Some(1600), 500, ANY).next(20, EACH).unwrap(), 7);
    }

    #[test]
    fn the_budget_named_in_the_error_is_enough() {
        let Err(Error::OverBudget { needed, .. }) = Waves::new(Some(640), 500, ANY).next(20, EACH)
        else {
            panic!("the budget cannot hold one query");
        };
        assert_eq!(Waves::new(Some(needed), 500, ANY).next(20, EACH).unwrap(), 1);
    }
}
