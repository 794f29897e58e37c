//! What a run is to find out, and which of it is still open. This is all that a run learns from
//! the report's side.

use std::collections::BTreeSet;

use super::cell::Cell;
use super::ranking;
use super::study::Study;
use super::trial::Trial;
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
    for experiment in &folder.manifest.experiments {
        let study = Study::new(folder, experiment);
        for claim in study.claims() {
            let trial = Trial::new(&study, &claim);
            let (cells, is_open) = (numbers(&trial.cells_read()), trial.is_open());
            questions.push(Question { cells, is_claim: true, is_open });
        }
        for lead in ranking::leads(&study) {
            let (cells, is_open) = (numbers(&lead.cells), lead.is_open());
            questions.push(Question { cells, is_claim: false, is_open });
        }
    }
    questions
}
