//! Colours that readers with any common colour blindness can tell apart, one for each engine.

use plotters::style::RGBColor;

use crate::report::chart::Mark;
use crate::report::distinct;

/// Okabe and Ito's colours with grey for black and a darker yellow, then four of Paul Tol's.
const COLOURS: [RGBColor; 12] = [
    RGBColor(0x00, 0x72, 0xb2),
    RGBColor(0xe6, 0x9f, 0x00),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0x56, 0xb4, 0xe9),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x77, 0x77, 0x77),
    RGBColor(0xd6, 0xc9, 0x2c),
    RGBColor(0x33, 0x22, 0x88),
    RGBColor(0x88, 0x22, 0x55),
    RGBColor(0x11, 0x77, 0x33),
    RGBColor(0x99, 0x99, 0x33),
];

/// These keep their colours from one report to the next.
const BUNDLED: [&str; 8] =
    ["segmented", "ligra", "syze", "forkgraph", "graphso", "tuned", "serial", "depgraph"];

/// More lines than this cannot be told apart by shades of one colour.
const MAX_SHADES: usize = 3;

pub struct Palette<'a> {
    engines: Vec<&'a str>,
}

impl<'a> Palette<'a> {
    pub fn new(engines: impl Iterator<Item = &'a str>) -> Self {
        Self { engines: distinct(BUNDLED.into_iter().chain(engines)) }
    }

    pub fn nth(place: usize) -> RGBColor {
        COLOURS[place % COLOURS.len()]
    }

    /// The colour of a bar, which has its name beside it.
    pub fn of_engine(&self, engine: &str) -> RGBColor {
        Self::nth(self.engines.iter().position(|known| *known == engine).unwrap_or(0))
    }

    /// The colours of lines, given a mark of each. An engine's settings get shades of its colour.
    pub fn of_lines(&self, lines: &[&Mark]) -> Vec<RGBColor> {
        let alike = |mark: &Mark, others: &[&Mark]| {
            others.iter().filter(|other| other.engine == mark.engine).count()
        };
        let shade = |(place, mark): (usize, &&Mark)| {
            let engine = mark.engine.as_ref().filter(|_| alike(mark, lines) <= MAX_SHADES)?;
            let (target, share) = [(0, 0.0), (0, 0.5), (255, 0.45)][alike(mark, &lines[..place])];
            Some(mix(self.of_engine(engine), RGBColor(target, target, target), share))
        };
        let shades: Option<Vec<_>> = lines.iter().enumerate().map(shade).collect();
        shades.unwrap_or_else(|| (0..lines.len()).map(Self::nth).collect())
    }
}

pub fn mix(from: RGBColor, to: RGBColor, share: f64) -> RGBColor {
    let channel = |a: u8, b: u8| (f64::from(a) * (1.0 - share) + f64::from(b) * share) as u8;
    RGBColor(channel(from.0, to.0), channel(from.1, to.1), channel(from.2, to.2))
}
