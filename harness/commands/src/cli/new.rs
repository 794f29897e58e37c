//! `cachewalk new`.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use cachewalk_base::error::{Error, Exit, Result};
use cachewalk_base::say;
use cachewalk_graphs::GraphArgs;

use crate::spec::{check_reach, graph_entry};

/// A spec whose one graph is the word `GRAPH`.
const STARTER: &str = include_str!("starter.yaml");

#[derive(clap::Args)]
pub struct Args {
    /// The spec to write
    #[arg(long, value_name = "FILE", default_value = "experiment.yaml")]
    out: PathBuf,
    #[command(flatten)]
    graph: GraphArgs,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let elsewhere = self.out.parent() != Some(Path::new(""));
        let entry = graph_entry(&self.graph.to_ref(), elsewhere)?;
        check_reach(&entry, self.out.parent().unwrap_or(&self.out))?;
        // A JSON scalar is YAML too.
        let keys = entry.as_object().into_iter().flatten();
        let lines: Vec<_> = keys.map(|(key, value)| format!("{key}: {value}")).collect();
        let spec = STARTER.replacen("GRAPH", &lines.join("\n    "), 1);
        match File::create_new(&self.out).and_then(|mut file| file.write_all(spec.as_bytes())) {
            Ok(()) => say!("wrote {0}; run it with `cachewalk run {0}`", self.out.display()),
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => {
                return Err(Error::reading(&self.out, "this file exists; choose another --out"));
            }
            Err(cause) => return Err(Error::writing(&self.out, cause)),
        }
        Ok(Exit::Fine)
    }
}
