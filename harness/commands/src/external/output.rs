//! Reading numbers from what a program prints.

use crate::spec::peer::printed::{Place, Time};

/// The seconds of each round in `output`. `marker` is the time's `line` with placeholders filled.
pub fn round_times(output: &str, marker: &str, time: &Time) -> Result<Vec<f64>, String> {
    let (mut rounds, mut taken_off) = (Vec::new(), 0.0);
    for line in output.lines() {
        let seconds = || {
            let number = number_in(line, time.printed.number);
            let number = number.ok_or_else(|| format!("printed no time in `{line}`"));
            number.map(|number| number / time.per_second)
        };
        if time.less.as_ref().is_some_and(|less| line.contains(less)) {
            taken_off += seconds()?;
        } else if line.contains(marker) {
            rounds.push(seconds()? - std::mem::take(&mut taken_off));
        }
    }
    Ok(rounds)
}

/// The first or last word that is a number, perhaps with a unit or a full stop after it.
pub fn number_in(line: &str, place: Place) -> Option<f64> {
    let words = line.split(|c: char| c.is_whitespace() || ":=(".contains(c));
    let mut words = words.filter(|word| word.contains(|c: char| c.is_ascii_digit()));
    let word = if place == Place::First { words.next() } else { words.next_back() };
    // `1,234.5` and `0,25` are refused, not read as their last digits.
    let number = word?.trim_end_matches(|c: char| !c.is_ascii_digit());
    number.parse().ok().filter(|number: &f64| number.is_finite() && *number >= 0.0)
}
