//! Checking a group's answers, in the harness and never while anything is timed.

use cachewalk_checks::verify::Checker;
use cachewalk_engines::workload::{Job, Output};
use cachewalk_graphs::Stored;

use super::answer::Digest;
use super::failures::{Failure, Reply};
use super::jobs;
use crate::results::Status;

/// Answers in floating point differ from run to run, so only the latest few are worth keeping.
const REMEMBERED: usize = 32;

pub struct Verifier<'a> {
    pub checker: &'a Checker<'a>,
    stored: &'a Stored,
    jobs: &'a [Job],
    /// For each job, answers that are known to be right.
    pub passed: Vec<Vec<Digest>>,
}

impl<'a> Verifier<'a> {
    pub fn new(checker: &'a Checker<'a>, stored: &'a Stored, jobs: &'a [Job]) -> Self {
        Self { checker, stored, jobs, passed: vec![Vec::new(); jobs.len()] }
    }

    pub fn check(&mut self, place: usize, digest: Digest, output: &Output) -> Reply<()> {
        let job = &self.jobs[place];
        self.checker.has_answer(job).map_err(|cause| Failure::new(Status::Unsupported, cause))?;
        self.checker.check(job, output).map_err(|cause| {
            Failure::new(Status::Wrong, format!("{}: {cause}", jobs::describe(job, self.stored)))
        })?;
        self.passed[place].insert(0, digest);
        self.passed[place].truncate(REMEMBERED);
        Ok(())
    }
}
