//! What a run is to find out, and which of it is still open. This is all that a run learns from
//! the report's side.

use std::collections::BTreeSet;

use super::cell::Cell;
use super::claim_test::ClaimTest;
use super::experiment::Experiment;
use super::ranking;
use crate::results::Folder;

/// A claim, or the order of two contenders.
pub struct Question {
    /// The timed cells whose samples answer it.
    pub cells: BTreeSet<u32>,
    pub is_claim: bool,
    /// Whether more samples could change the answer.
    pub is_open: bool,
}

pub fn questions(folder: &Folder) -> Vec<Question> {
    let numbers = |cells: &[&Cell]| -> BTreeSet<u32> {
        cells.iter().flat_map(|cell| cell.rows(false)).map(|row| row.cell).collect()
    };
    let mut questions = Vec::new();
    for experiment in Experiment::all(folder) {
        for claim in experiment.claims() {
            let test = ClaimTest::new(&experiment, &claim);
            let (cells, is_open) = (numbers(&test.cells_read()), test.is_open());
            questions.push(Question { cells, is_claim: true, is_open });
        }
        for lead in ranking::leads(&experiment) {
            let (cells, is_open) = (numbers(&lead.cells), lead.is_open());
            questions.push(Question { cells, is_claim: false, is_open });
        }
    }
    questions
}
