//! Noticing that something else used the machine during a run, and waiting for it to end. The rules
//! never look at an engine's own time, so they cannot choose a result.

use std::time::{Duration, Instant};

use cachewalk_base::stats;
use cachewalk_machine::{self as machine, Reference, ReferenceTime, Usage};

use crate::results::Sample;

/// A reference that takes this many times its usual time marks a disturbance.
const SLOW_REFERENCE: f64 = 1.5;
/// The usual time is the median of this many of the latest, once there are a tenth as many.
const REMEMBERED: usize = 100;
const LOOK: Duration = Duration::from_millis(200);
const LONGEST_WAIT: Duration = Duration::from_secs(5);
/// The share of a run's time that it may spend waiting.
const PATIENCE: f64 = 0.1;
/// The machine is calm once other programs use less than this share of its CPUs.
const CALM: f64 = 0.15;

pub struct Monitor {
    reference: Reference,
    recent: Vec<f64>,
    start: Instant,
    waited: Duration,
    was_disturbed: bool,
}

impl Monitor {
    pub fn new() -> Self {
        let (reference, start) = (Reference::default(), Instant::now());
        Self { reference, recent: Vec::new(), start, waited: Duration::ZERO, was_disturbed: false }
    }

    /// Waits out a disturbance if there was one, and then times the reference.
    pub fn before_run(&mut self, cpus: &[usize]) -> ReferenceTime {
        let arrival = Instant::now();
        let allowed = self.start.elapsed().mul_f64(PATIENCE).saturating_sub(self.waited);
        while self.was_disturbed && arrival.elapsed() + LOOK <= allowed.min(LONGEST_WAIT) {
            let before = Usage::now(std::process::id(), cpus);
            std::thread::sleep(LOOK);
            let others = Usage::now(std::process::id(), cpus).since(&before).others_share;
            self.was_disturbed = others.is_some_and(|share| share > CALM);
        }
        self.waited += arrival.elapsed();
        self.reference.time()
    }

    /// Times the reference again, and records in the samples what the machine was like.
    pub fn after_run(&mut self, before: ReferenceTime, samples: &mut [Sample]) {
        // One interrupt can double so short a time, so the quicker of the two stands for both.
        let after = self.reference.time();
        let ReferenceTime { seconds, cpu_seconds } =
            if before.seconds < after.seconds { before } else { after };
        self.was_disturbed = self.is_slow(seconds) || samples.iter().any(Sample::was_contended);
        for sample in samples {
            sample.set_text("disturbed", &self.was_disturbed.to_string());
            sample.set("reference_seconds", Some(seconds));
            sample.set("reference_cpu_seconds", cpu_seconds);
            sample.set("load_average", machine::load_average());
        }
    }

    fn is_slow(&mut self, seconds: f64) -> bool {
        self.recent.insert(0, seconds);
        self.recent.truncate(REMEMBERED);
        self.recent.len() >= REMEMBERED / 10
            && seconds > SLOW_REFERENCE * stats::quantile(&self.recent, 0.5)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slow_spell_is_a_disturbance_until_it_is_the_usual_speed() {
        let mut monitor = Monitor::new();
        assert!(!(0..20).any(|run| monitor.is_slow(1.0 + 0.02 * f64::from(run))));
        let slow: Vec<_> = (0..30).map(|_| monitor.is_slow(3.0)).collect();
        assert!(slow[0] && slow[15] && !slow[29]);
    }
}
