//! The settings that differ from one in a single option.

use cachewalk_engines::options::{Domain, OptionSpec, parse_bytes};
use cachewalk_engines::workload::Job;
use cachewalk_engines::{Caches, Engine};

use crate::results::Sample;

/// The option by which an engine asks how often it will run.
pub const RUNS: &str = "runs";
pub const REORDER: &str = "reorder";
/// One order of each kind, the cheapest first.
const ORDERS: [&str; 6] = ["none", "coarse", "hub-cluster", "degree", "rcm", "rabbit"];

/// Each option that may make these jobs faster, with a value for it, the likeliest first. `current`
/// gives an option's value, and `sample` is of a run with those.
pub fn changes<'s>(
    engine: &dyn Engine,
    jobs: &[Job],
    current: impl Fn(&str) -> &'s str,
    sample: &Sample,
    caches: Caches,
) -> Vec<(&'static str, String)> {
    let options = engine.describe().options;
    let words: Vec<String> = match engine.worth_tuning(jobs) {
        Some(own) => {
            let others =
                [(RUNS, "many"), (RUNS, "1")].into_iter().chain(ORDERS.map(|it| (REORDER, it)));
            let (mut words, own) =
                (Vec::from_iter(others.map(|(key, it)| format!("{key}={it}"))), own.into_iter());
            words.splice(2..2, own.map(str::to_owned));
            words
        }
        None => options.iter().map(|option| option.name.to_owned()).collect(),
    };
    let of_word = |word: &String| {
        let (name, value) =
            word.split_once('=').map_or((&**word, None), |(name, it)| (name, Some(it)));
        let option = options.iter().find(|option| option.name == name)?;
        let values = match value {
            Some(value) => vec![option.check(value).ok()?],
            None => neighbours(option, current(name), sample, caches),
        };
        Some(values.into_iter().map(|value| (option.name, value)))
    };
    words.iter().filter_map(of_word).flatten().collect()
}

/// The values to try for an option, nearest first. Where it is a word such as `auto`, numbers start
/// from what the engine recorded in `sample`.
fn neighbours(option: &OptionSpec, current: &str, sample: &Sample, caches: Caches) -> Vec<String> {
    let column = |ending| sample.number(&format!("{}{ending}", option.name));
    let recorded = ["", "_bytes", "_size"].into_iter().find_map(column);
    let centre =
        current.parse().ok().or(parse_bytes(current).map(|bytes| bytes as f64)).or(recorded);
    let numbers = match (option.domain, centre.filter(|&centre| centre > 0.0)) {
        (Domain::Bytes | Domain::Integer(..) | Domain::Real(..), Some(centre)) => {
            [0.5, 2.0, 0.25, 4.0].map(|factor| centre * factor)
        }
        (Domain::Bytes, None) => {
            [caches.l1, caches.l2, caches.llc / 2, caches.llc].map(|bytes| bytes as f64)
        }
        (Domain::Integer(..), None) => [1.0, 4.0, 16.0, 64.0],
        (Domain::Real(..), None) => [0.01, 0.1, 1.0, 10.0],
        (Domain::Flag, _) => return vec![(current != "true").to_string()],
        _ => return option.words.iter().map(|word| word.to_string()).collect(),
    };
    let is_real = matches!(option.domain, Domain::Real(..));
    let three_digits = |number: f64| format!("{number:.2e}").parse().unwrap_or(number);
    let numbers = numbers.map(|it| if is_real { three_digits(it) } else { it.round() }.to_string());
    let valid = numbers.iter().filter_map(|number| option.check(number).ok());
    option.words.iter().map(|word| word.to_string()).chain(valid).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neighbours_surround_the_value_in_use_within_the_domain() {
        let mut sample = Sample::default();
        sample.set_text("block_bytes", "4096");
        let around = |option, current| {
            neighbours(&option, current, &sample, Caches::new(1 << 10, 1 << 12, 1 << 20))
        };
        let size = |name| OptionSpec::new(name, Domain::Bytes, "auto", "").words(&["auto"]);
        assert_eq!(around(size("block"), "auto"), ["auto", "2KiB", "8KiB", "1KiB", "16KiB"]);
        assert_eq!(around(size("other"), "auto"), ["auto", "1KiB", "4KiB", "512KiB", "1MiB"]);
        assert_eq!(around(OptionSpec::new("n", Domain::Integer(3, 20), "8", ""), "8"), ["4", "16"]);
        assert_eq!(around(OptionSpec::new("on", Domain::Flag, "true", ""), "true"), ["false"]);
    }
}
