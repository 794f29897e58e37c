//! `ligra`, made slower by a known share.

use std::time::Instant;

use cachewalk::engines::options::{Domain, OptionSpec, Options};
use cachewalk::engines::workload::{Job, Kind};
use cachewalk::engines::{
    Description, Engine, Input, Outcome, Prepared, Registry, Resources, Result,
};

pub struct Slowed;

struct Dawdling {
    ligra: Box<dyn Prepared>,
    share: f64,
}

impl Engine for Slowed {
    fn describe(&self) -> Description {
        let kinds = [Kind::PageRank, Kind::Bfs, Kind::Sssp, Kind::Wcc];
        Description::new("slowed", "`ligra`, and then a busy wait", &kinds).option(OptionSpec::new(
            "percent",
            Domain::Integer(0, 999),
            "0",
            "the time added",
        ))
    }

    fn prepare(
        &self,
        input: Input,
        jobs: &[Job],
        options: &Options,
        resources: &Resources,
    ) -> Result<Box<dyn Prepared>> {
        let registry = Registry::builtin();
        let ligra = registry.get("ligra").expect("it is built in");
        let ligra =
            ligra.prepare(input, jobs, &Options::defaults(&ligra.describe().options), resources)?;
        Ok(Box::new(Dawdling {
            ligra,
            share: options.integer("percent").unwrap_or(0) as f64 / 100.0,
        }))
    }
}

impl Prepared for Dawdling {
    fn run(&mut self, jobs: &[Job], detail: bool) -> Result<Outcome> {
        let start = Instant::now();
        let outcome = self.ligra.run(jobs, detail);
        if self.share > 0.0 {
            let end = start + start.elapsed().mul_f64(1.0 + self.share);
            rayon::broadcast(|_| while Instant::now() < end {});
        }
        outcome
    }
}
