//! What several commands do alike.

use std::io::{ErrorKind, Write};

use cachewalk_base::error::{Error, Result};
use cachewalk_engines::options::parse_bytes;
use cachewalk_graphs::GraphArgs;

/// One workload on one graph, and what an engine is given for it.
#[derive(clap::Args)]
pub struct WorkArgs {
    /// The kind of workload; `cachewalk list` names them
    #[arg(long, value_name = "KIND")]
    pub workload: String,
    /// A key of the workload, written as in a spec, such as source=1 or iterations=10
    #[arg(long, value_name = "KEY=VALUE")]
    pub param: Vec<String>,
    /// How many threads to use; all by default
    #[arg(long, value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,
    /// The memory budget for storing the graph, and for an out-of-core engine
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub memory_limit: Option<u64>,
    #[command(flatten)]
    pub graph: GraphArgs,
}

/// Writes to standard output. A reader that stops early, as `head` does, is no error.
pub fn print(text: impl std::fmt::Display) -> Result<()> {
    let mut out = std::io::BufWriter::new(std::io::stdout().lock());
    match write!(out, "{text}").and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Error::failed(format!("cannot write the output: {cause}")))
        }
        _ => Ok(()),
    }
}

pub fn parse_size(text: &str) -> Result<u64, &'static str> {
    parse_bytes(text).ok_or("expected a size such as 2GiB")
}
