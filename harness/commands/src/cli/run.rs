//! `cachewalk run`.

use std::collections::HashSet;
use std::path::PathBuf;

use cachewalk_base::error::{Error, Exit, Result};
use cachewalk_base::say;
use cachewalk_engines::Registry;
use cachewalk_graphs::{GraphRef, Settings};
use cachewalk_machine::Machine;

use crate::analysis::selection;
use crate::results::{Folder, MANIFEST, Parts, Sample, Shard};
use crate::run::{self, Place, Run};
use crate::spec::{Cell, Modelled, Overrides, Plan, Reader, SIZES, graph_entry};
use crate::{explain, forecast, report, signals};

#[derive(clap::Args)]
pub struct Args {
    /// Spec files, folders of them, bundled experiments or papers' figures by name, or a manifest.json or a pack to repeat
    #[arg(required = true, value_name = "SPEC")]
    specs: Vec<PathBuf>,
    /// The result folder [default: a new one under results/]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Which of a spec's sizes to run
    #[arg(long, default_value = "small", value_parser = SIZES)]
    size: String,
    /// List the cells, estimate their memory, disk and time, and run nothing
    #[arg(long)]
    dry_run: bool,
    /// If the folder holds a different run, move it aside to DIR.old and start anew
    #[arg(long, requires = "out", conflicts_with = "shard")]
    replace: bool,
    /// Measure only the cells that the specs have gained since the run in --out finished
    #[arg(long, requires = "out", conflicts_with_all = ["shard", "slurm", "replace"])]
    extend: bool,
    /// Run the programs that a pack names, without asking
    #[arg(long)]
    yes: bool,
    /// Run part I of N, counted from 1; contenders that are compared stay in one part
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Use this instead of the specs' `counters`
    #[arg(long, value_parser = ["auto", "hardware", "simulated", "none"])]
    counters: Option<String>,
    /// Simulate this machine instead of the specs' own: `here`, a paper's name, or a mapping such as
    /// '{cores: 32, llc: 64MiB}'; repeat it for several
    #[arg(long, value_parser = |text: &str| Modelled::parse(text).map(|_| text.to_owned()))]
    machine: Vec<String>,
    /// Run on this graph instead of the specs' own; repeat it for several
    #[arg(long)]
    graph: Vec<String>,
    /// Add this vertex order to those that a spec sweeps: a file of ids, or any value of `reorder`
    #[arg(long, value_parser = crate::spec::order_argument)]
    order: Vec<String>,
    /// With --graph: ignore the direction of edges
    #[arg(long, requires = "graph")]
    undirected: bool,
    /// With --graph: give edges seeded whole weights in this range
    #[arg(long, requires = "graph", value_name = "LOW..HIGH")]
    weights: Option<String>,
    /// The seed of --weights [default: 1]
    #[arg(long, requires = "weights", value_name = "SEED")]
    weight_seed: Option<u64>,
    /// With --graph: the file's format, where its content does not tell
    #[arg(long, requires = "graph")]
    format: Option<String>,
    #[command(flatten)]
    reader: Settings,
    #[command(flatten)]
    cluster: crate::cluster::Args,
}

impl Args {
    pub fn run(mut self, registry: &Registry) -> Result<Exit> {
        let mut original = None;
        if let [spec] = &mut self.specs[..] {
            original = super::packed::unpacked(spec, self.out.as_deref(), self.yes)?;
            original.iter().for_each(|dir| *spec = dir.join(MANIFEST));
        }
        let overrides = &self.overrides()?;
        let plan_for = |max_threads| {
            let reader = Reader { registry, size: &self.size, max_threads, overrides };
            reader.plan(&self.specs).map(selection::narrowed)
        };
        // Planning stores a graph where it has to choose options by it.
        let while_storing = cachewalk_graphs::clean_up_on_signal()?;
        let place = Place {
            out: self.out.clone(),
            shard: self.shard,
            replace: self.replace,
            extend: self.extend,
        };
        // The array's tasks are this very command, with `--shard` added.
        if self.cluster.slurm && self.shard.is_none() && !self.dry_run {
            return self.cluster.submit(&place, plan_for);
        }
        let machine = Machine::detect()?;
        let mut plan = plan_for(machine.max_threads())?;
        if let Some(dir) = self.out.as_ref().filter(|_| self.shard.is_none()) {
            run::extension::fit(&mut plan, dir, self.extend)?;
        }
        if self.dry_run {
            for group in &mut plan.groups {
                group.cells.retain(|cell| !plan.closed.contains(&cell.id));
            }
            super::print(listing(&plan, self.shard))?;
            let forecast = forecast::estimates(&plan, registry, self.shard, machine.memory_bytes)?;
            say!("{}", forecast.trim_end());
            return Ok(Exit::Fine);
        }
        let mut run = Run::start(&plan, &place, registry, &machine)?;
        signals::listen(while_storing)?;
        let measured = run::measure(&mut run).and_then(|()| explain::explain_cells(&mut run));
        let saved = run.log.save();
        if let (Err(_), Err(stop), Ok(())) = (&measured, signals::check(), &saved) {
            let advice = "finished samples are kept, and the same command resumes";
            return Err(Error::failed(format!("{stop}; {advice}")));
        }
        measured.and(saved)?;

        let parts = self.shard.map(|_| Parts::lock(&run.dir)).transpose()?;
        let mut summary = String::new();
        for folder in parts.as_ref().map_or(Ok(vec![run.dir.clone()]), Parts::merge)? {
            summary += &report::write(&folder)?;
        }
        drop(parts);
        if let Some(original) = original.filter(|_| self.shard.is_none()) {
            summary += &report::agreement(Folder::open(&original)?, run.log.folder.clone());
        }
        super::print(summary)?;
        run::fail_on_any("cell", failures(&plan, &run.log.folder)).map(|()| Exit::Fine)
    }

    fn overrides(&self) -> Result<Overrides> {
        if self.graph.is_empty() && self.reader != Settings::default() {
            return Err(Error::input(
                "flags that say how to read a file need --graph; in a spec, they are keys of the \
                 graph's entry",
            ));
        }
        let entry = |source: &String| {
            let mut graph = GraphRef {
                undirected: self.undirected,
                weight_seed: self.weight_seed,
                reader: self.reader.clone(),
                ..GraphRef::new(source)
            };
            for (key, value) in [("weights", &self.weights), ("format", &self.format)] {
                value.iter().try_for_each(|value| graph.set(key, value)).map_err(Error::input)?;
            }
            graph_entry(&graph, true)
        };
        let graphs = self.graph.iter().map(entry).collect::<Result<_>>()?;
        Ok(Overrides {
            graphs,
            orders: self.order.clone(),
            counters: self.counters.clone(),
            machines: self.machine.clone(),
        })
    }
}

/// The name of each cell that failed, and the cause.
fn failures(plan: &Plan, folder: &Folder) -> Vec<(String, String)> {
    let rows = folder.by_cell();
    let failure = |cell: &Cell| {
        let row = rows.get(&cell.id)?.iter().find(|row| row.status.is_failure())?;
        let retry = row.text(Sample::RETRY).map_or("", |_| "; the same command tries again");
        let message = row.message.as_deref().unwrap_or_default();
        Some((plan.describe(cell), format!("{}: {message}{retry}", row.status.name())))
    };
    plan.cells().filter_map(failure).collect()
}

/// A line for each cell. The count goes to standard error.
fn listing(plan: &Plan, shard: Option<Shard>) -> String {
    let mut unlisted: HashSet<_> =
        plan.groups_of(shard).flat_map(|group| &group.cells).map(|cell| cell.id).collect();
    say!("{} cells", unlisted.len());
    let firsts = plan.listing.iter().filter(|planned| unlisted.remove(&planned.cell));
    firsts.map(|planned| format!("{}: {planned}\n", planned.experiment)).collect()
}

#[cfg(test)]
mod tests {
    use clap::Parser;
    use serde_json::json;

    use super::*;
    use crate::cli::{Cli, Command};

    fn overrides(flags: &str) -> Result<Overrides> {
        let line = format!("cachewalk run s.yaml {flags}");
        let Command::Run(args) = Cli::try_parse_from(line.split(' ')).unwrap().command else {
            panic!("`{line}` is another command");
        };
        args.overrides()
    }

    #[test]
    fn reader_flags_become_keys_of_the_graph() {
        let flags = "--graph - --columns a,b --header true --delimiter tab --ids text \
                     --weights 1..9 --weight-seed 2";
        let entry = json!({
            "source": "-", "columns": "a,b", "header": true, "delimiter": "\t", "ids": "text",
            "weights": "1..9", "weight_seed": 2,
        });
        assert_eq!(overrides(flags).unwrap().graphs, [entry]);
        assert!(overrides("--columns a,b").unwrap_err().message.contains("need --graph"));
    }
}
