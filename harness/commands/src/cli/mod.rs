//! The command line: one file for each command.

mod combine;
mod common;
mod compare;
mod completions;
mod doctor;
mod explain;
mod graph;
mod list;
mod new;
mod pack;
mod packed;
mod report;
mod run;
mod schema;
mod solve;
mod sweep;

use std::process::ExitCode;

use cachewalk_base::say;
use cachewalk_engines::Registry;
use clap::{Parser, Subcommand};
pub(crate) use common::{parse_size, print};

/// Benchmark cache-efficient graph engines on your graphs and your machine.
#[derive(Parser)]
#[command(name = "cachewalk", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run the experiments in YAML specs; again with the same folder, resume them
    Run(run::Args),
    /// Rebuild the tables, figures and report of result folders
    Report(report::Args),
    /// Pack a result folder for an artefact review, with what is needed to repeat it
    Pack(pack::Args),
    /// Make one result folder of several, to set machines or builds side by side
    Combine(combine::Args),
    /// Compare two result folders, and exit with 3 on a regression
    Compare(compare::Args),
    /// Profile engines on one workload, and say why one beats another
    Explain(explain::Args),
    /// Run one workload, check its answer, and print or write it
    Solve(solve::Args),
    /// Find the engine and options that are fastest for so many runs, or tune one engine
    Sweep(sweep::Args),
    /// Write a commented starter spec for a graph
    New(new::Args),
    /// Inspect, convert, reorder, fetch and store graphs
    Graph(graph::Args),
    /// List the engines, their options and the workloads
    List(list::Args),
    /// Show this machine's topology, counters, sources of noise and memory speeds
    Doctor(doctor::Args),
    /// Print a JSON Schema of specs, for editors
    Schema,
    /// Print a script that completes commands in your shell
    Completions(completions::Args),
    #[command(hide = true)]
    Worker,
}

/// Runs the command line over these engines. Call it from `main` and nowhere else: the harness
/// starts the same executable again for its worker processes.
pub fn main(registry: &Registry) -> ExitCode {
    let result = match Cli::parse().command {
        Command::Run(args) => args.run(registry),
        Command::Report(args) => args.run(),
        Command::Pack(args) => args.run(),
        Command::Combine(args) => args.run(),
        Command::Compare(args) => args.run(),
        Command::Explain(args) => args.run(registry),
        Command::Solve(args) => args.run(registry),
        Command::Sweep(args) => args.run(registry),
        Command::New(args) => args.run(),
        Command::Graph(args) => args.run(registry),
        Command::List(args) => args.run(registry),
        Command::Doctor(args) => args.run(),
        Command::Schema => schema::run(registry),
        Command::Completions(args) => args.run(<Cli as clap::CommandFactory>::command()),
        Command::Worker => crate::run::work(registry),
    };
    result
        .unwrap_or_else(|error| {
            say!("error: {error}");
            error.exit
        })
        .into()
}
