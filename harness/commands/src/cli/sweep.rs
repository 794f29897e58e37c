//! `cachewalk sweep`.

use std::collections::BTreeMap;
use std::time::Duration;

use cachewalk_base::error::{Error, Exit, Result};
use cachewalk_base::say;
use cachewalk_base::stats::Estimate;
use cachewalk_engines::Registry;
use cachewalk_engines::options::Options;
use serde_json::{Value, json};

use super::solve;
use crate::format::group_by;
use crate::format::unit::{Unit, counted};
use crate::results::Build;
use crate::run::{Goal, RUNS, Timed, Tuned, fail_on_any};
use crate::spec::{Setting, graph_entry};

#[derive(clap::Args)]
pub struct Args {
    /// Advise on so many runs after one preparation, across all engines. Without it, one engine is
    /// tuned, and preparation does not count
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    runs: Option<u32>,
    /// Print the advice as JSON [default for --runs: 1]
    #[arg(long)]
    json: bool,
    /// The one engine to tune. Options given here or with --option stay fixed [default: tuned, or
    /// all with --runs]
    #[arg(long, value_name = "ENGINE[:KEY=VALUE,...]")]
    engine: Option<String>,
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
        let (runs, batches) =
            (self.runs.or(self.json.then_some(1)), self.problem.batches(registry)?);
        let starts = self.starts(registry, runs)?;
        let settings = Vec::from_iter(starts.iter().map(|(setting, _)| setting.clone()));
        let problem = self.problem.store(registry, &batches, &settings)?;
        let tuned = problem.tune(registry, Goal { starts: &starts, runs, budget: self.budget })?;
        if !tuned.untried.is_empty() {
            say!("the budget ran out, and left untried: {}", untried(&tuned));
        }
        match runs {
            None => super::print(spec_line(registry, &tuned))?,
            Some(runs) => {
                let Timed { setting, .. } = &tuned.best;
                let command =
                    self.command(registry, setting, self.problem.lacks_source(&batches))?;
                let advice = format!("{}\n{command}\n", advice(registry, &tuned, runs));
                if self.json {
                    say!("{}", advice.trim_end());
                    let (options, seconds) =
                        (chosen(registry, setting), tuned.best.total(Some(runs)).value);
                    let json = json!({
                        "engine": setting.engine, "options": options, "total_seconds": seconds, "command": command,
                    });
                    super::print(format_args!("{json}\n"))?;
                } else {
                    super::print(advice)?;
                }
            }
        }
        fail_on_any("setting", tuned.faults).map(|()| Exit::Fine)
    }

    /// Every engine that takes the options. One that plans for its runs comes first, since a good
    /// time cuts the others' trials short.
    fn starts(
        &self,
        registry: &Registry,
        runs: Option<u32>,
    ) -> Result<Vec<(Setting, Vec<String>)>> {
        if let Some(engine) = self.engine.as_deref().or(runs.is_none().then_some("tuned")) {
            return Ok(vec![self.problem.setting(registry, engine, runs)?]);
        }
        let all = registry
            .iter()
            .map(|engine| self.problem.setting(registry, engine.describe().name, runs));
        let (mut starts, refusals): (Vec<_>, Vec<_>) = all.partition(Result::is_ok);
        starts.sort_by_key(|start| {
            !start.as_ref().is_ok_and(|(it, _)| it.options.contains_key(RUNS))
        });
        if starts.is_empty() { refusals } else { starts }.into_iter().collect()
    }

    /// The `solve` of the same work with this setting, for a shell.
    fn command(
        &self,
        registry: &Registry,
        setting: &Setting,
        lacks_source: bool,
    ) -> Result<String> {
        let work = &self.problem.work;
        let graph = work.graph.to_ref();
        let mut words = Vec::from(["cachewalk", "solve", &graph.source].map(str::to_owned));
        let mut flag = |name: &str, value: &str| match value.starts_with('-') {
            true => words.push(format!("--{name}={value}")),
            false => words.extend([format!("--{name}"), value.to_owned()]),
        };
        for (key, value) in graph_entry(&graph, false)?.as_object().into_iter().flatten() {
            if !["source", "undirected"].contains(&key.as_str()) {
                flag(
                    &key.replace('_', "-"),
                    &value.as_str().map_or(value.to_string(), str::to_owned),
                );
            }
        }
        flag("workload", &work.workload);
        work.param
            .iter()
            .map(String::as_str)
            .chain(lacks_source.then_some("sources=1"))
            .for_each(|it| flag("param", it));
        work.threads.iter().for_each(|count| flag("threads", &count.to_string()));
        work.memory_limit.iter().for_each(|bytes| flag("memory-limit", &bytes.to_string()));
        let mut options = chosen(registry, setting);
        let apart = Vec::from_iter(options.extract_if(.., |_, value| value.contains(',')));
        flag("engine", &spelt(&setting.engine, &options));
        apart.iter().for_each(|(key, value)| flag("option", &format!("{key}={value}")));
        words.extend(graph.undirected.then(|| "--undirected".to_owned()));
        shlex::try_join(words.iter().map(String::as_str)).map_err(Error::input)
    }
}

/// The options that differ from the engine's defaults, and `runs`, which `solve` would set itself.
fn chosen(registry: &Registry, setting: &Setting) -> BTreeMap<&'static str, String> {
    let specs = registry.get(&setting.engine).map(|engine| engine.describe().options);
    let (defaults, mut options) =
        (Options::defaults(&specs.unwrap_or_default()), setting.options.clone());
    options.retain(|key, value| defaults.text(key) != value || *key == RUNS);
    options
}

/// As `--engine` takes it.
fn spelt(engine: &str, options: &BTreeMap<&str, String>) -> String {
    let pairs =
        Vec::from_iter(options.iter().map(|(key, value)| format!("{key}={value}"))).join(",");
    if pairs.is_empty() { engine.to_owned() } else { format!("{engine}:{pairs}") }
}

fn untried(tuned: &Tuned) -> String {
    let options = group_by(&tuned.untried, |(engine, option, _)| (engine, *option));
    let words = options.iter().map(|((engine, option), values)| match *option {
        "" => engine.to_string(),
        _ => format!(
            "{engine}'s {option} ({})",
            Vec::from_iter(values.iter().map(|it| &*it.2)).join(", ")
        ),
    });
    Vec::from_iter(words).join(", ")
}

fn shown(unit: &Unit, estimate: Estimate) -> String {
    unit.with_interval(unit.show(estimate.value), &estimate)
}

fn advice(registry: &Registry, Tuned { best, others, tried, .. }: &Tuned, runs: u32) -> String {
    let name = |timed: &Timed| spelt(&timed.setting.engine, &chosen(registry, &timed.setting));
    let ([prepare, each], total) =
        (best.parts().map(|it| Unit::Seconds.show(it)), best.total(Some(runs)));
    let mut lines = vec![
        format!(
            "For {}, use {}, the best of {}.",
            counted(runs, "run"),
            name(best),
            counted(tried, "setting")
        ),
        format!(
            "  It takes {} in all: {prepare} to prepare, and {each} a run.",
            shown(&Unit::Seconds, total)
        ),
    ];
    let rival = others.iter().find(|other| other.setting.engine != best.setting.engine);
    if let Some((rival, gain)) = rival.and_then(|it| Some((it, best.gain_over(it, Some(runs))?))) {
        lines.push(match gain.low.is_some_and(|low| low > 1.0) {
            true => format!(
                "  That is {} as fast as the next engine, {}.",
                shown(&Unit::Ratio, gain),
                name(rival)
            ),
            false => format!("  It is too close to call against {}.", name(rival)),
        });
    }
    let [fewer, more] = best.changes(runs, others);
    lines.extend(
        fewer.map(|(count, it)| format!("  Up to {}, use {}.", counted(count, "run"), name(it))),
    );
    lines
        .extend(more.map(|(count, it)| format!("  From about {count} runs on, use {}.", name(it))));
    lines.extend(
        fewer
            .or(more)
            .is_none()
            .then(|| "  Nothing tried is clearly better for fewer or more runs.".into()),
    );
    lines.extend((runs > 1).then(|| {
        "  Each `solve` prepares anew, but keeps a costly order, partition or contraction.".into()
    }));
    lines.join("\n") + "\n"
}

/// An entry for a spec's `engines`: the winner if it clearly beat the start, which is then the other.
fn spec_line(registry: &Registry, Tuned { best, others, tried, .. }: &Tuned) -> String {
    let gain = others.first().and_then(|start| best.gain_over(start, None));
    let setting =
        match gain.filter(|gain| gain.value >= 1.02 && gain.low.is_some_and(|low| low > 1.0)) {
            Some(gain) => {
                say!(
                    "of {tried} settings, this runs {} as fast as the first, preparation aside:",
                    shown(&Unit::Ratio, gain)
                );
                &best.setting
            }
            None => {
                say!("of {tried} settings, none was clearly faster than the first in fresh runs:");
                &others.first().unwrap_or(best).setting
            }
        };
    let mut options = chosen(registry, setting);
    options.retain(|key, value| *key != RUNS || value != "many");
    let pair = |(key, value): (&str, String)| {
        let plain = value.chars().all(|c| c.is_ascii_alphanumeric() || "-_./".contains(c));
        format!(", {key}: {}", if plain { value } else { Value::from(value).to_string() })
    };
    format!(
        "- {{engine: {}{}}}\n",
        setting.engine,
        options.into_iter().map(pair).collect::<String>()
    )
}
