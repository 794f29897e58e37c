//! `cachewalk sweep`.

use std::time::Duration;

use cachewalk_base::error::{Exit, Result};
use cachewalk_base::say;
use cachewalk_base::stats::Estimate;
use cachewalk_engines::Registry;
use cachewalk_engines::options::Options;

use super::solve;
use crate::results::Build;
use crate::run::{Tuned, fail_on_any};
use crate::spec::Setting;

#[derive(clap::Args)]
pub struct Args {
    /// The engine to tune; the options given with --option stay fixed
    #[arg(long, default_value = "tuned")]
    engine: String,
    /// About how long to search
    #[arg(long, value_name = "TIME", default_value = "2m", value_parser = humantime::parse_duration)]
    budget: Duration,
    #[command(flatten)]
    problem: solve::ProblemArgs,
}

impl Args {
    pub fn run(self, registry: &Registry) -> Result<Exit> {
        if !Build::current().optimised {
            say!(
                "warning: this build is not optimised, so its best options may not be a real one's"
            );
        }
        let (problem, _) = self.problem.read(registry, &self.engine, true)?;
        let Tuned { setting, speed_up, tried, untried, faults } =
            problem.tune(registry, &self.problem.option_keys(), self.budget)?;
        if !untried.is_empty() {
            let words =
                untried.iter().map(|(option, values)| format!("{option} ({})", values.join(", ")));
            say!("the budget ran out, and left untried: {}", words.collect::<Vec<_>>().join(", "));
        }
        match speed_up {
            Some(Estimate { value, low: Some(low), high: Some(high) }) => say!(
                "of {tried} settings, this runs {value:.2}x ({low:.2} to {high:.2}) as fast as the first, preparation aside:"
            ),
            _ => say!("of {tried} settings, none was clearly faster than the first:"),
        }
        let defaults = Options::defaults(&problem.engine(registry)?.describe().options);
        super::print(spec_line(&setting, &defaults))?;
        fail_on_any("setting", faults).map(|()| Exit::Fine)
    }
}

/// An entry for a spec's `engines`.
fn spec_line(setting: &Setting, defaults: &Options) -> String {
    let changed = setting.options.iter().filter(|(key, value)| defaults.text(key) != *value);
    let pair = |(key, value): (&&str, &String)| {
        let plain = value.chars().all(|c| c.is_ascii_alphanumeric() || "-_./".contains(c));
        format!(
            ", {key}: {}",
            if plain { value.clone() } else { serde_json::json!(value).to_string() }
        )
    };
    format!("- {{engine: {}{}}}\n", setting.engine, changed.map(pair).collect::<String>())
}
