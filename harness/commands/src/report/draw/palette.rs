//! Colours that readers with any common colour blindness can tell apart, one for each engine.

use plotters::style::RGBColor;

use crate::format::distinct;
use crate::report::chart::Mark;

/// Okabe and Ito's colours with grey for black and a darker yellow, and four of Paul Tol's.
const COLOURS: [RGBColor; 12] = [
    RGBColor(0x00, 0x72, 0xb2),
    RGBColor(0xe6, 0x9f, 0x00),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0x56, 0xb4, 0xe9),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x77, 0x77, 0x77),
    RGBColor(0x33, 0x22, 0x88),
    RGBColor(0xd6, 0xc9, 0x2c),
    RGBColor(0x88, 0x22, 0x55),
    RGBColor(0x11, 0x77, 0x33),
    RGBColor(0x99, 0x99, 0x33),
];

/// Which of those colours look alike: blues, yellows, greens, purples, red and grey.
const HUES: [u8; COLOURS.len()] = [0, 1, 2, 3, 0, 4, 5, 0, 1, 3, 2, 1];

/// These keep their colours from one report to the next.
const BUNDLED: [&str; 8] =
    ["segmented", "ligra", "syze", "forkgraph", "graphso", "tuned", "serial", "depgraph"];

/// For the parts of a stack. Neighbours differ in lightness, so that they differ in grey too.
const PARTS: [RGBColor; 8] = [
    RGBColor(0x1b, 0x3a, 0x6b),
    RGBColor(0xf0, 0xb4, 0x29),
    RGBColor(0x2a, 0x8f, 0x7f),
    RGBColor(0xd9, 0xdf, 0xe7),
    RGBColor(0x9c, 0x38, 0x5a),
    RGBColor(0x8f, 0xa9, 0xd6),
    RGBColor(0x33, 0x33, 0x33),
    RGBColor(0xa9, 0xc9, 0x7e),
];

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

    pub fn part(place: usize) -> RGBColor {
        PARTS[place % PARTS.len()]
    }

    /// For upright bars: four steps of lightness, all light enough for a black whisker.
    pub fn shade(place: usize) -> RGBColor {
        let share = [0.33, 1.0, 0.0, 0.67][place % 4];
        mix(RGBColor(0x3f, 0x68, 0x9c), RGBColor(0xff, 0xff, 0xff), share)
    }

    fn place_of(&self, engine: &str) -> usize {
        self.engines.iter().position(|known| *known == engine).unwrap_or(0) % COLOURS.len()
    }

    /// The colours of series, given a mark of each. An engine's colour goes to the series that has
    /// its name, or else to its first. The others get colours that are left over, new hues first.
    pub fn of_series(&self, series: &[&Mark]) -> Vec<RGBColor> {
        let is_namesake = |mark: &Mark| mark.series.rsplit(' ').next() == mark.engine.as_deref();
        let mut order: Vec<_> = (0..series.len()).collect();
        order.sort_by_key(|&nth| !is_namesake(series[nth]));
        let mut places = vec![None; series.len()];
        for nth in order {
            let own = series[nth].engine.as_ref().map(|engine| self.place_of(engine));
            places[nth] = own.filter(|_| !places.contains(&own));
        }
        for nth in 0..series.len() {
            let used = || places.iter().flatten();
            let crowding = |place: &usize| {
                let alike = used().filter(|other| HUES[**other] == HUES[*place]).count();
                (used().filter(|other| *other == place).count(), alike)
            };
            places[nth] = places[nth].or_else(|| (0..COLOURS.len()).min_by_key(crowding));
        }
        places.into_iter().flatten().map(Self::nth).collect()
    }
}

pub fn mix(from: RGBColor, to: RGBColor, share: f64) -> RGBColor {
    let channel = |a: u8, b: u8| (f64::from(a) * (1.0 - share) + f64::from(b) * share) as u8;
    RGBColor(channel(from.0, to.0), channel(from.1, to.1), channel(from.2, to.2))
}
