//! A sentence whose numbers are measured: `It reads {edges_visited / arcs} times the arcs.`

use super::{Measure, Mistake, Node};
use crate::format::unit::Unit;

#[derive(Clone, Debug)]
pub struct Sentence {
    start: String,
    /// Each number, with the words that follow it.
    rest: Vec<(Measure, String)>,
}

impl Sentence {
    /// A number is plain, unless `%` follows it or it is a single column with a unit.
    pub fn read(node: &Node) -> Result<Self, Mistake> {
        let text = node.text()?;
        let mut pieces = text.split('{');
        let start = pieces.next().unwrap_or_default().to_owned();
        let number = |piece: &str| {
            let (source, words) = piece.split_once('}').ok_or("a `{` has no `}`")?;
            let mut measure = Measure::parse(source.to_owned())?;
            if words.starts_with('%') {
                measure.unit = Unit::Percent;
            } else if source.contains(['/', '*', '-']) {
                measure.unit = Unit::Plain;
            }
            Ok((measure, words.strip_prefix('%').unwrap_or(words).to_owned()))
        };
        let rest = pieces.map(number).collect::<Result<_, String>>();
        Ok(Self { start, rest: rest.map_err(|cause| node.mistake(cause))? })
    }

    pub fn measures(&self) -> impl Iterator<Item = &Measure> {
        self.rest.iter().map(|(measure, _)| measure)
    }

    /// `None` if a number is missing.
    pub fn fill(&self, show: impl Fn(&Measure) -> Option<String>) -> Option<String> {
        let add = |text: String, (measure, words): &(Measure, String)| {
            Some(text + &show(measure)? + words)
        };
        self.rest.iter().try_fold(self.start.clone(), add)
    }
}
