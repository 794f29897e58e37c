//! `cachewalk list`.

use cachewalk_base::error::{Exit, Result};
use cachewalk_engines::Registry;
use cachewalk_engines::options::OptionSpec;
use cachewalk_engines::workload::{Kind, Sources};
use serde::Serialize;

use crate::external::External;
use crate::results::columns;
use crate::spec::bundled;

#[derive(clap::Args)]
pub struct Args {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Listing {
    engines: Vec<Engine>,
    /// Programs that users build themselves, and that specs name as engines.
    external: Vec<Engine>,
    workloads: Vec<Workload>,
    experiments: Vec<&'static str>,
    columns: Vec<Column>,
}

#[derive(Serialize)]
struct Column {
    name: &'static str,
    r#type: &'static str,
    basis: &'static str,
    better: &'static str,
    help: String,
}

#[derive(Serialize)]
struct Engine {
    name: String,
    summary: String,
    workloads: Vec<&'static str>,
    options: Vec<Key>,
}

#[derive(Serialize)]
struct Workload {
    name: &'static str,
    sources: &'static str,
    parameters: Vec<Key>,
}

#[derive(Serialize)]
struct Key {
    name: &'static str,
    default: &'static str,
    takes: String,
    help: &'static str,
}

impl Args {
    pub fn run(self, registry: &Registry) -> Result<Exit> {
        let listing = Listing::of(registry);
        let text =
            if self.json { format!("{:#}\n", serde_json::json!(listing)) } else { listing.text() };
        super::print(text).map(|()| Exit::Fine)
    }
}

impl Listing {
    fn of(registry: &Registry) -> Self {
        let engine = |name: &str, summary: &str, kinds: &[Kind], options: &[OptionSpec]| Engine {
            name: name.to_owned(),
            summary: summary.to_owned(),
            workloads: kinds.iter().map(|kind| kind.name()).collect(),
            options: keys(options),
        };
        let workload = |kind: &Kind| Workload {
            name: kind.name(),
            sources: match kind.sources() {
                Sources::None => "none",
                Sources::One => "one",
                Sources::Many => "many",
            },
            parameters: keys(&kind.parameters()),
        };
        let column = |name| {
            let declared = columns::Column::of(name);
            let [r#type, basis, better] = declared.traits();
            Column { name, r#type, basis, better, help: declared.meaning() }
        };
        let own = registry.iter().map(|engine| engine.describe());
        let others = External::NAMES.iter().filter_map(|name| External::named(name));
        Self {
            engines: own.map(|e| engine(e.name, e.summary, &e.workloads, &e.options)).collect(),
            external: others
                .map(|e| engine(e.name(), e.summary(), &e.kinds(), e.options()))
                .collect(),
            workloads: registry.kinds().iter().map(workload).collect(),
            experiments: bundled::names(),
            columns: columns::names().map(column).collect(),
        }
    }

    fn text(&self) -> String {
        let mut lines = Vec::new();
        for (title, engines) in [
            ("Engines", &self.engines),
            ("\nOther programs, if you have built them", &self.external),
        ] {
            lines.push(title.to_owned());
            for Engine { name, summary, workloads, options } in engines {
                lines.push(format!("\n  {name}: {summary}\n    runs {}", workloads.join(", ")));
                lines.extend(options.iter().map(Key::line));
            }
        }
        lines.push("\nWorkloads\n".to_owned());
        for Workload { name, sources, parameters } in &self.workloads {
            lines.push(match *sources {
                "one" => format!("  {name}: a job for each source"),
                "many" => format!("  {name}: one job over all sources"),
                _ => format!("  {name}"),
            });
            lines.extend(parameters.iter().map(Key::line));
        }
        lines.push("  mix: `jobs` of the kinds above, submitted together".to_owned());
        lines.push("\nColumns, for figures and claims\n".to_owned());
        for column in columns::all() {
            let [holds, basis, better] = column.traits();
            let better =
                if better.is_empty() { String::new() } else { format!("{better} is better") };
            let traits: Vec<_> =
                [holds, basis, &better].into_iter().filter(|it| !it.is_empty()).collect();
            let (names, traits) = (column.names.join(", "), traits.join("; "));
            lines.push(format!("  {names} ({traits})\n    {}", column.meaning()));
        }
        lines.push(format!("\nBundled experiments\n\n  {}\n", self.experiments.join(", ")));
        lines.join("\n")
    }
}

impl Key {
    fn line(&self) -> String {
        format!(
            "    {:<24} {} ({})",
            format!("{}={}", self.name, self.default),
            self.help,
            self.takes
        )
    }
}

fn keys(specs: &[OptionSpec]) -> Vec<Key> {
    let key = |spec: &OptionSpec| Key {
        name: spec.name,
        default: spec.default,
        takes: spec.expected(),
        help: spec.help,
    };
    specs.iter().map(key).collect()
}
