//! Units, and numbers and columns' names as people read them.

use cachewalk_base::stats::Estimate;

#[derive(Clone, Debug, PartialEq)]
pub enum Unit {
    Plain,
    Seconds,
    Bytes,
    Ratio,
    /// A fraction, shown as a percentage.
    Percent,
    Other(String),
}

/// A unit's multiples, in ascending order.
type Multiples = [(f64, &'static str)];

/// Numbers of any other size get an exponent.
const PLAIN_RANGE: std::ops::Range<f64> = 1e-4..1e7;

const KIB: f64 = 1024.0;
const COUNTS: &Multiples = &[(1.0, ""), (1e3, "k"), (1e6, "M"), (1e9, "G"), (1e12, "T")];
const TIMES: &Multiples = &[(1e-9, " ns"), (1e-6, " µs"), (1e-3, " ms"), (1.0, " s")];
const SIZES: &Multiples =
    &[(1.0, " B"), (KIB, " KiB"), (KIB * KIB, " MiB"), (KIB * KIB * KIB, " GiB")];

impl Unit {
    pub fn named(name: &str) -> Self {
        match name {
            "" => Self::Plain,
            "s" | "seconds" => Self::Seconds,
            "B" | "bytes" => Self::Bytes,
            "x" | "×" => Self::Ratio,
            "%" => Self::Percent,
            other => Self::Other(other.to_owned()),
        }
    }

    /// The unit of the unscaled numbers in a CSV file.
    pub fn name(&self) -> &str {
        match self {
            Self::Plain => "",
            Self::Seconds => "seconds",
            Self::Bytes => "bytes",
            Self::Ratio => "ratio",
            Self::Percent => "fraction",
            Self::Other(name) => name,
        }
    }

    /// The multiple that suits a value, and its suffix.
    pub fn multiple(&self, value: f64) -> (f64, &'static str) {
        let fitting = |multiples: &Multiples| {
            let fits = multiples.iter().rfind(|(size, _)| value.abs() >= size * 0.9995);
            *fits.unwrap_or(&multiples[0])
        };
        match self {
            Self::Seconds if value == 0.0 => (1.0, " s"),
            Self::Seconds => fitting(TIMES),
            Self::Bytes => fitting(SIZES),
            Self::Ratio => (1.0, "×"),
            Self::Percent => (0.01, "%"),
            _ if value.abs() < 1e4 => (1.0, ""),
            _ => fitting(COUNTS),
        }
    }

    /// Three significant digits, with the unit.
    pub fn show(&self, value: f64) -> String {
        let (size, suffix) = self.multiple(value);
        match self {
            Self::Other(name) => format!("{}{suffix} {name}", digits(value / size)),
            Self::Ratio if value.fract() == 0.0 && value < 10.0 => format!("{value:.2}{suffix}"),
            _ => format!("{}{suffix}", digits(value / size)),
        }
    }

    /// A round value as briefly as it can be written.
    pub fn tick(&self, value: f64) -> String {
        let (size, suffix) = self.multiple(value);
        let rounded: f64 = format!("{:.3e}", value / size).parse().unwrap_or(value);
        let extreme = rounded != 0.0 && !PLAIN_RANGE.contains(&rounded.abs());
        if extreme { format!("{rounded:e}{suffix}") } else { format!("{rounded}{suffix}") }
    }

    /// A value as it is `shown`, and its interval in brackets if it has one.
    pub fn with_interval(&self, shown: String, estimate: &Estimate) -> String {
        let interval = self.interval(estimate);
        if interval.is_empty() { shown } else { format!("{shown} ({interval})") }
    }

    /// `low to high`, or nothing if there is no interval.
    pub fn interval(&self, estimate: &Estimate) -> String {
        let (Some(low), Some(high)) = (estimate.low, estimate.high) else { return String::new() };
        let (size, suffix) = self.multiple(high);
        let [low, high] = [low, high].map(|end| digits(end / size));
        if low == high { String::new() } else { format!("{low} to {high}{suffix}") }
    }
}

/// Three significant digits.
pub fn digits(value: f64) -> String {
    match value.abs() {
        size if size != 0.0 && !PLAIN_RANGE.contains(&size) => format!("{value:.2e}"),
        size if size.fract() == 0.0 || size >= 99.95 => format!("{value:.0}"),
        size => format!("{value:.*}", (2.0 - (size * 1.0005).log10().floor()) as usize),
    }
}

/// Two significant digits, or all before the point.
pub fn two_digits(value: f64) -> String {
    match value.abs() {
        size if size == 0.0 || size >= 9.95 => format!("{value:.0}"),
        size if size < 1e-3 => format!("{value:.0e}"),
        size => format!("{value:.*}", (1.0 - (size * 1.005).log10().floor()) as usize),
    }
}

/// A number with its noun, such as `2 threads`.
pub fn counted(count: impl ToString, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// A column's name in words.
pub fn column_label(column: &str) -> String {
    let name = match column {
        "seconds" => "time",
        "prepare_seconds" => "preparation",
        "peak_rss_bytes" => "peak memory",
        "cache_llc" => "LLC",
        _ => column.trim_start_matches("option_").trim_start_matches("param_"),
    };
    let words = name.split('_').map(|word| match word {
        "llc" => "LLC",
        "seconds" => "time",
        _ => word,
    });
    words.collect::<Vec<_>>().join(" ")
}
