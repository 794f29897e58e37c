//! A graph as a parser finds it: vertices by their ids, and edges with attributes.

use std::mem::replace;

use cachewalk_base::error::Error;

use crate::build::{Collector, Naming};
use crate::read::attributes::{Attributes, Survey};
use crate::read::fault::{Fault, Result, locate};
use crate::read::labels::{Labels, name_by};
use crate::read::missing::{Gaps, NO_END, is_marker};
use crate::read::parts::Starts;
use crate::read::text::Text;
use crate::read::token::{self, declared_id, number, quoted};
use crate::read::{IdKind, Parsed, Settings};

pub const SECOND_GRAPH: &str = "a second graph starts here; save each in a file of its own";
/// The position of a vertex without an id, which `--missing drop` leaves out with its edges.
const DROPPED: u64 = u64::MAX;

/// What must be known before the first edge is kept.
#[derive(Clone, Default, PartialEq)]
pub struct Plan {
    weight: Option<String>,
    /// If some edges are directed and others not: whether those that do not say are.
    mixed: Option<bool>,
    /// Whether edges give their ends by place in the list of vertices, as D3's do.
    pub is_by_place: bool,
}

pub enum Outcome {
    Done(Parsed),
    Again(Plan),
}

/// What an edge means whose end is not among the declared vertices.
#[derive(Clone, Copy, PartialEq)]
pub enum Undeclared {
    /// That is how the format declares a vertex.
    Usual,
    /// The vertex is added, with a warning.
    Added,
    Refused,
    /// As `Refused`, unless every end could be a place in the list.
    MaybePlace,
}

#[derive(Clone, Copy, Default)]
struct Seen {
    is_declared: bool,
    is_end: bool,
}

pub struct Network<'a> {
    /// The line being read.
    pub line: u64,
    /// Whether edges that do not say are directed. It may be set after the edges.
    pub directed: bool,
    /// Whether the format gives its attribute `weight` the value 1 by default.
    pub has_default_weight: bool,
    pub undeclared: Undeclared,
    pub notes: Vec<String>,
    /// The number of vertices, in a format that numbers them from 1.
    pub count: Option<u64>,
    pub plan: Plan,
    pub settings: &'a Settings,
    is_planned: bool,
    file: (String, Starts),
    collector: &'a mut Collector,
    gaps: Gaps,
    ids: Labels,
    seen: Vec<Seen>,
    /// The names that stand in for ids if every vertex has its own.
    names: Vec<(u64, Box<[u8]>)>,
    survey: Survey,
    /// Whether any edge is undirected, is directed, or does not say.
    directions: [bool; 3],
    /// The first fault in the weights, which matters only if the plan holds.
    bad_weight: Option<Error>,
    /// The first line that declares a vertex again.
    repeated: Option<u64>,
}

impl<'a> Network<'a> {
    pub fn new(
        text: &Text,
        plan: Option<Plan>,
        settings: &'a Settings,
        collector: &'a mut Collector,
    ) -> Self {
        Self {
            line: 1,
            directed: true,
            has_default_weight: false,
            undeclared: Undeclared::Added,
            notes: Vec::new(),
            is_planned: plan.is_some(),
            plan: plan.unwrap_or_default(),
            settings,
            file: (text.name.clone(), text.starts.clone()),
            collector,
            gaps: Gaps::of(settings),
            ids: Labels::default(),
            seen: Vec::new(),
            count: None,
            names: Vec::new(),
            survey: Survey::default(),
            directions: [false; 3],
            bad_weight: None,
            repeated: None,
        }
    }

    /// Gives a failure the file and the line.
    pub fn error(&self, fault: impl Into<Fault>) -> Error {
        locate(fault, |cause| self.file.1.error(&self.file.0, self.line, cause))
    }

    /// Runs `parse` on each remaining line.
    pub fn each_line(
        &mut self,
        text: &mut Text,
        mut parse: impl FnMut(&mut Self, &[u8]) -> Result<()>,
    ) -> Result<()> {
        while let Some(line) = text.next_line()? {
            self.line = line.number;
            parse(self, line.text)?;
        }
        Ok(())
    }

    /// A vertex's position, once `mark` has noted how it was seen.
    fn position(&mut self, id: &[u8], mark: impl FnOnce(&mut Seen)) -> Result<u64> {
        if id.is_empty() {
            return if self.gaps.drops() { Ok(DROPPED) } else { Err(NO_END.into()) };
        }
        // A stored label is one line.
        let position = if id.iter().any(|byte| matches!(byte, b'\t' | b'\n' | b'\r')) {
            let id = String::from_utf8_lossy(id).replace('\t', "\\t");
            self.ids.position(id.replace('\n', "\\n").replace('\r', "\\r").as_bytes())?
        } else {
            self.ids.position(id)?
        };
        self.seen.resize(self.ids.len() as usize, Seen::default());
        mark(&mut self.seen[position as usize]);
        Ok(position)
    }

    /// Declares a vertex, and returns its position.
    pub fn vertex(&mut self, id: &[u8]) -> Result<u64> {
        let mut is_repeat = false;
        let position = self.position(id, |seen| is_repeat = replace(&mut seen.is_declared, true));
        self.repeated = self.repeated.or(is_repeat.then_some(self.line));
        position
    }

    /// The position of an edge's end.
    pub fn end(&mut self, id: &[u8]) -> Result<u64> {
        self.position(id, |seen| seen.is_end = true)
    }

    /// The position of a vertex in a format that numbers them from 1 to `count`.
    pub fn numbered(&self, word: Option<&[u8]>) -> Result<u64> {
        Ok(declared_id(word, 1, self.count.unwrap_or(0))? - 1)
    }

    /// Offers a name for a vertex whose id only counts the vertices.
    pub fn name(&mut self, vertex: u64, name: &[u8]) {
        self.names.extend((vertex != DROPPED).then(|| (vertex, name.trim_ascii().into())));
    }

    /// An edge between ids, either of which may be missing.
    pub fn edge_between(
        &mut self,
        ids: [&[u8]; 2],
        directed: Option<bool>,
        attributes: &Attributes,
    ) -> Result<()> {
        let is_missing = |id: &&[u8]| id.is_empty() || (is_marker(id) && !self.ids.contains(id));
        let is_dropped = self.gaps.drops() && ids.iter().any(is_missing);
        let ends = if is_dropped { [DROPPED; 2] } else { [self.end(ids[0])?, self.end(ids[1])?] };
        self.edge(ends, directed, attributes)
    }

    pub fn edge(
        &mut self,
        [source, target]: [u64; 2],
        directed: Option<bool>,
        attributes: &Attributes,
    ) -> Result<()> {
        if source == DROPPED || target == DROPPED {
            self.collector.batch.dropped_rows += 1;
            return Ok(());
        }
        self.survey.add_edge(attributes)?;
        if !replace(&mut self.is_planned, true) {
            self.plan.weight =
                self.survey.weight(self.settings, &mut Vec::new()).unwrap_or_default();
        }
        self.directions[directed.map_or(2, usize::from)] = true;
        let weight = self.plan.weight.as_ref().map(|name| match attributes.get(name.as_bytes()) {
            None if self.has_default_weight && name.eq_ignore_ascii_case("weight") => Ok(Some(1.0)),
            value => self.gaps.weight(value.unwrap_or_default(), |text| token::weight(Some(text))),
        });
        let weight = match weight {
            None => None,
            Some(Ok(Some(weight))) => Some(weight),
            Some(Ok(None)) => {
                self.collector.batch.dropped_rows += 1;
                return Ok(());
            }
            Some(Err(cause)) => {
                if self.bad_weight.is_none() {
                    self.bad_weight =
                        Some(self.error(format!("{cause}; --weight-from none leaves weights out")));
                }
                return Ok(());
            }
        };
        self.collector.batch.line = self.line;
        self.collector.batch.push(source, target, weight);
        if self.plan.mixed.is_some_and(|default| !directed.unwrap_or(default)) && source != target {
            self.collector.batch.push(target, source, weight);
        }
        Ok(self.collector.settle()?)
    }

    pub fn finish(mut self) -> Result<Outcome> {
        let mut notes = std::mem::take(&mut self.notes);
        let ids = std::mem::take(&mut self.ids).finish(&mut notes);
        let declared = self.seen.iter().filter(|seen| seen.is_declared).count() as u64;
        let stray = self.seen.iter().position(|seen| !seen.is_declared).filter(|_| declared > 0);
        let is_place = |(id, seen): (&str, &Seen)| {
            !seen.is_end
                || (!seen.is_declared
                    && number(id.as_bytes()).is_some_and(|place| place < declared))
        };
        let [undirected, directed, unsaid] = self.directions;
        let has_arcs = directed || (self.directed && (unsaid || !undirected));
        let plan = Plan {
            weight: self.survey.weight(self.settings, &mut notes)?,
            mixed: (has_arcs && (undirected || (unsaid && !self.directed)))
                .then_some(self.directed),
            is_by_place: self.plan.is_by_place
                || (self.undeclared == Undeclared::MaybePlace
                    && stray.is_some()
                    && ids.iter().map(|id| &**id).zip(&self.seen).all(is_place)),
        };
        if plan != self.plan {
            return Ok(Outcome::Again(plan));
        } else if let Some(error) = self.bad_weight {
            return Err(error.into());
        }
        // A vertex that is declared as `null` is one. An end that is only called so may be missing.
        let mut undeclared = ids.iter().zip(&self.seen).filter(|(_, seen)| !seen.is_declared);
        if self.undeclared != Undeclared::Usual && !self.gaps.drops() {
            undeclared
                .try_for_each(|(id, _)| self.gaps.drops_end(id.as_bytes(), true).map(drop))?;
        }
        let stray = stray
            .map(|place| quoted(ids[place].as_bytes()))
            .map(|id| format!("an edge ends at {id}, which is not among the declared vertices"));
        let repeated = self
            .repeated
            .map(|line| format!("line {line}: this vertex has the id of an earlier one"));
        match (self.undeclared, stray.or(repeated)) {
            (Undeclared::Usual, _) | (_, None) => {}
            (Undeclared::Added, Some(fault)) => notes.push(fault),
            (_, Some(fault)) => return Err(fault.into()),
        }
        let (count, kind) = (self.count.unwrap_or(ids.len() as u64), self.settings.ids);
        let names = (kind != Some(IdKind::Numbers))
            .then(|| distinct_names(self.names, count, &mut notes))
            .flatten();
        let naming = match (names, self.count) {
            (Some(names), _) => name_by(names, kind),
            (None, None) => name_by(ids, kind),
            (None, Some(count)) => {
                Naming::declared(1, count, self.collector.edges())?;
                Naming::Positions { first: 1, count }
            }
        };
        Ok(Outcome::Done(Parsed { notes, ..Parsed::new(naming, has_arcs, plan.weight.is_some()) }))
    }
}

/// The names by position, if each of `count` vertices has one, and no two have the same.
fn distinct_names(
    mut names: Vec<(u64, Box<[u8]>)>,
    count: u64,
    notes: &mut Vec<String>,
) -> Option<Vec<Box<str>>> {
    names.sort_by_key(|(vertex, _)| *vertex);
    names.dedup_by_key(|(vertex, _)| *vertex);
    let mut labels = Labels::default();
    let is_sound = names.len() as u64 == count
        && names
            .iter()
            .all(|(vertex, name)| !name.is_empty() && labels.position(name) == Ok(*vertex));
    is_sound.then(|| labels.finish(notes))
}
