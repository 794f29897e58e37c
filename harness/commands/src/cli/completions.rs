//! `cachewalk completions`.

use cachewalk_base::error::{Exit, Result};
use clap_complete::Shell;

#[derive(clap::Args)]
#[command(after_help = "For example, in ~/.bashrc: source <(cachewalk completions bash)")]
pub struct Args {
    /// The shell to complete in
    shell: Shell,
}

impl Args {
    pub fn run(self, all: clap::Command) -> Result<Exit> {
        // The generator would offer hidden commands too.
        let shown = all.get_subcommands().filter(|command| !command.is_hide_set()).cloned();
        let mut command =
            clap::Command::new("cachewalk").version(env!("CARGO_PKG_VERSION")).subcommands(shown);
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, all.get_name(), &mut script);
        super::print(String::from_utf8_lossy(&script))?;
        Ok(Exit::Fine)
    }
}
