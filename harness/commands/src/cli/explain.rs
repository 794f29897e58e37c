//! `cachewalk explain`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use cachewalk_base::error::{Error, Exit, Result};
use cachewalk_engines::Registry;
use cachewalk_machine::Machine;

use super::common::WorkArgs;
use crate::explain::{self, Request};
use crate::results::Sample;
use crate::results::explanation::Contender;
use crate::run::{self, Benchmark, Workload};
use crate::signals;
use crate::spec::{Cell, Modelled, SIMULATED_ARCS, one_engine, one_workload, split_engine};

#[derive(clap::Args)]
pub struct Args {
    /// The engines to profile and compare, each with any options: syze or syze:reorder=degree
    #[arg(long, value_name = "ENGINE[:KEY=VALUE,...]", required = true, num_args = 1..)]
    engine: Vec<String>,
    /// The machine that engines are told of and the simulator models: a paper's name, or a mapping
    /// such as '{cores: 32, llc: 64MiB}'. Only `here` is timed
    #[arg(long, default_value = "here", value_parser = Modelled::parse)]
    machine: Modelled,
    /// Another size for that machine's last-level cache
    #[arg(long, value_name = "SIZE", value_parser = parse_cache)]
    llc: Option<u64>,
    /// The folder for the page and the profiles [default: a new one under results/]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Sample the caches if a run visits more arcs than this; 0 simulates nothing
    #[arg(long, value_name = "ARCS", default_value_t = SIMULATED_ARCS)]
    simulate_up_to: u64,
    /// Also count the misses under Belady's optimal replacement
    #[arg(long)]
    belady: bool,
    /// The longest that one run or one simulation may take
    #[arg(long, value_name = "TIME", default_value = "30m", value_parser = humantime::parse_duration)]
    timeout: Duration,
    #[command(flatten)]
    work: WorkArgs,
}

impl Args {
    pub fn run(self, registry: &Registry) -> Result<Exit> {
        let batches = one_workload(registry, &self.work.workload, &self.work.param)?;
        if !self.machine.is_here() {
            let refusal = |cause| format!("--machine can only be simulated, but {cause}");
            if self.simulate_up_to == 0 {
                return Err(Error::input(refusal("--simulate-up-to is 0".into())));
            }
            run::can_trace().map_err(|cause| Error::failed(refusal(cause)))?;
        }
        let machine = Machine::detect()?;
        let cells = self.engine.iter().map(|text| self.cell(registry, &machine, text));
        let mut cells = cells.collect::<Result<Vec<_>>>()?;
        for Cell { setting, .. } in &cells {
            let (name, known) = (&setting.engine, registry.get(&setting.engine));
            let another = || format!("`{name}` is another program, which cannot be profiled");
            let kinds = known.ok_or_else(|| Error::input(another()))?.describe().workloads;
            if let Some(batch) = batches.iter().find(|batch| !kinds.contains(&batch.kind)) {
                return Err(Error::input(format!("`{name}` does not run `{}`", batch.kind)));
            }
        }
        name_apart(&mut cells);

        let while_storing = cachewalk_graphs::clean_up_on_signal()?;
        let stored = &cachewalk_graphs::store(&self.work.graph.to_ref(), self.work.memory_limit)?;
        let settings = cells.iter().map(|cell| (&cell.setting, cell.conditions.threads));
        let orders = run::Orders::read(settings, stored, crate::spec::file_stem(stored.source()))?;
        let workload = &Workload { orders, ..Workload::new(&batches, registry, stored)? };
        let notes = Vec::from_iter(run::graph_note(&cells[0].rows[0].graph, stored, [workload])?);
        let machine = &machine.with_usable_cache_once()?;
        let benchmark = Benchmark::new(registry, machine, stored, workload);
        let request = Request { benchmark, cells, notes };
        let out = self.out.unwrap_or_else(|| run::numbered(Path::new("results/explain")).0);
        signals::listen(while_storing)?;
        let explanation = explain::explain(request, &out)?;
        super::print(explanation.terminal(&out))?;
        let failure = |contender: Contender| Some((contender.name, contender.failure?));
        let failures = explanation.contenders.into_iter().filter_map(failure);
        run::fail_on_any("contender", failures.collect()).map(|()| Exit::Fine)
    }

    /// The cell of one `--engine`.
    fn cell(&self, registry: &Registry, machine: &Machine, text: &str) -> Result<Cell> {
        let WorkArgs { workload, param, threads, memory_limit, graph } = &self.work;
        let (engine, options) = split_engine(text);
        let setting = one_engine(registry, engine, &options)?;
        let threads = threads.map_or(self.machine.max_threads(machine.max_threads()), usize::from);
        let mut cell = Cell::trial(setting, threads, *memory_limit, self.timeout);
        (cell.conditions.machine, cell.conditions.cache.llc) = (self.machine, self.llc);
        cell.conditions.simulated = !self.machine.is_here();
        (cell.method.simulate_up_to, cell.method.belady) = (self.simulate_up_to, self.belady);
        cell.rows.push(Sample {
            graph: graph.to_ref().source,
            workload: [std::slice::from_ref(workload), param].concat().join(" "),
            contender: engine.to_owned(),
            options: options.join(" "),
            ..Sample::default()
        });
        Ok(cell)
    }
}

/// Adds its options to the name of an engine that appears more than once, and then a number.
fn name_apart(cells: &mut [Cell]) {
    let engines: Vec<_> = cells.iter().map(|cell| cell.rows[0].contender.clone()).collect();
    let mut taken = Vec::new();
    for Sample { contender: name, options, .. } in cells.iter_mut().map(|cell| &mut cell.rows[0]) {
        if engines.iter().filter(|engine| *engine == name).count() > 1 && !options.is_empty() {
            *name = format!("{name} {options}");
        }
        taken.push(name.clone());
        let number = taken.iter().filter(|other| *other == name).count();
        if number > 1 {
            *name = format!("{name} #{number}");
        }
    }
}

fn parse_cache(text: &str) -> Result<u64, &'static str> {
    let bytes = super::parse_size(text)?;
    ((16 << 10)..=(4 << 30))
        .contains(&bytes)
        .then_some(bytes)
        .ok_or("expected a size from 16KiB to 4GiB")
}
