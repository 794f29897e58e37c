//! A declared figure's numbers: a mark for each bar, point or box.

mod export;
mod mark;
mod plotter;
mod printed;
mod roles;

pub use mark::Mark;
use plotter::Plotter;
use roles::Roles;

use crate::analysis::cell::{Cell, modelled};
use crate::analysis::experiment::Experiment;
use crate::analysis::quantity::{Gap, Tag, Tags};
use crate::format::distinct;
use crate::format::unit::{Unit, column_label};
use crate::results::Status;
use crate::results::columns::Column;
use crate::spec::bundled;
use crate::spec::language::{Claim, Figure, Kind, Measure};

/// The caveats that a value wears as a sign, and what each sign means.
const SIGNS: [(Tag, &str, &str); 3] = [
    (Tag::Noisy, "*", "From noisy times"),
    (Tag::Unverified, "†", "From an answer that could not be verified"),
    (Tag::Partial, "‡", "Leaves out cells that have no value"),
];

/// A named place on the `x` axis of one panel.
#[derive(Clone, PartialEq)]
pub struct Guide {
    pub panel: String,
    pub x: f64,
    pub name: String,
}

#[derive(Clone)]
pub struct Chart {
    /// Its measures' labels say where they are simulated or projected.
    pub figure: Figure,
    pub marks: Vec<Mark>,
    pub x_label: String,
    pub x_unit: Unit,
    /// The columns that are the same for every mark, such as the only graph.
    pub subject: String,
    pub notes: Vec<String>,
    pub guides: Vec<Guide>,
    /// The claims that this figure tests, each with its paper's value.
    pub claims: Vec<String>,
}

impl Chart {
    /// A chart of these marks, with nothing said of them yet.
    pub fn of_marks(figure: Figure, marks: Vec<Mark>) -> Self {
        Self {
            x_label: figure.x_label.clone().unwrap_or_default(),
            figure,
            marks,
            x_unit: Unit::Plain,
            subject: String::new(),
            notes: Vec::new(),
            guides: Vec::new(),
            claims: Vec::new(),
        }
    }

    /// Fails, with the reason, if no mark has a value.
    pub fn new(experiment: &Experiment, declared: &Figure) -> Result<Self, String> {
        let cells = experiment.select(&declared.filter).map_err(|gap| gap.reason)?;
        let mut figure = declared.clone();
        for measure in &mut figure.measures {
            let readings = cells.iter().flat_map(|cell| experiment.evaluate(&measure.value, cell));
            let basis =
                Tags::union(&readings.map(|r| r.tags().clone()).collect::<Vec<_>>()).basis();
            if basis != "measured" && !measure.label.to_lowercase().contains(basis) {
                measure.label += &format!(" ({basis})");
            }
        }
        let paper = figure.id.split('-').next().and_then(bundled::paper);
        if let Some(paper) = paper {
            figure.title = format!("{}: {}", paper.place_of(&figure.id), figure.title);
        }
        let claims: Vec<_> =
            experiment.claims().filter(|claim| claim.figure == figure.id).collect();
        let plotter = Plotter::new(experiment, &figure, Roles::new(declared, &cells), &claims);
        let mut marks = plotter.marks(&cells);
        let left_out = drop_empty_measures(&mut marks, &figure);
        if marks.is_empty() {
            return Err(distinct(left_out.into_iter().map(|(_, why)| why)).join("; "));
        }
        let left_out = left_out.iter().map(|(label, why)| format!("Not shown: {label}, as {why}."));
        let mut notes = notes(&figure, &marks);
        notes.extend(left_out);
        let is_simulated = marks.iter().any(|mark| mark.tags.has(Tag::Simulated));
        let machines = modelled(cells.iter().copied()).filter(|_| is_simulated);
        notes.extend(machines.map(|machines| format!("Caches were {machines}.")));
        notes.extend(experiment.unfinished.then(|| "The run is incomplete.".to_owned()));
        let x = &plotter.roles.x;
        let x_names: Vec<_> = x.iter().map(|column| column_label(column)).collect();
        let is_size = cells.iter().filter_map(|cell| cell.text(x[0])).any(|x| x.ends_with("iB"));
        let in_words = |claim: &Claim| {
            let Claim { says, paper_value, .. } = claim;
            match claim.kind {
                _ if paper_value.is_empty() => format!("Claim: {says}"),
                "check" => format!("Our check: {says} ({paper_value})"),
                _ => format!("Paper: {says} ({paper_value})"),
            }
        };
        notes.extend(paper.map(|paper| format!("After {}.", paper.citation)));
        let can_mark = matches!(figure.kind, Kind::Bars | Kind::Lines);
        let mut chart = Self {
            claims: claims.iter().map(in_words).collect(),
            x_label: figure.x_label.clone().unwrap_or(x_names.join(", ")),
            x_unit: if is_size { Unit::Bytes } else { Column::of(x[0]).unit() },
            subject: subject(&cells, &plotter.roles),
            notes,
            ..Self::of_marks(figure, marks)
        };
        if can_mark && chart.marks.iter().any(|mark| chart.cuts_whisker(mark)) {
            chart.notes.push("An arrow marks an interval that goes on.".to_owned());
        }
        Ok(chart)
    }

    /// The same for print, where a sign on nearly every value would say nothing.
    pub fn without_noise_signs(&self) -> Self {
        let mut chart = self.clone();
        chart.marks.iter_mut().for_each(|mark| mark.tags.remove(Tag::Noisy));
        for note in chart.notes.iter_mut().filter(|note| note.starts_with(SIGNS[0].1)) {
            "Some times varied by over a tenth between runs.".clone_into(note);
        }
        chart
    }

    /// Whether it shows anything of the machine that ran it.
    pub fn is_of_this_machine(&self) -> bool {
        self.marks.iter().any(|mark| mark.value.is_ok() && !mark.tags.has(Tag::Simulated))
    }

    /// The ends of a mark's whisker. An interval is cut at twice the greatest value of its measure,
    /// since one wild interval would otherwise flatten all the marks.
    pub fn whisker(&self, mark: &Mark) -> [f64; 2] {
        let [low, high] = mark.extent();
        let is_wide = mark.number().is_some_and(|value| value > 0.0 && high > 2.0 * value);
        if !is_wide || !matches!(self.figure.kind, Kind::Bars | Kind::Lines) {
            return [low, high];
        }
        let alike = self.marks.iter().filter(|other| other.measure == mark.measure);
        [low, high.min(2.0 * alike.filter_map(Mark::number).fold(0.0, f64::max))]
    }

    pub fn cuts_whisker(&self, mark: &Mark) -> bool {
        self.whisker(mark)[1] < mark.extent()[1]
    }

    pub fn measure(&self, mark: &Mark) -> &Measure {
        &self.figure.measures[mark.measure]
    }

    /// A mark's value with the signs of its caveats, or the word for why it has none.
    pub fn show(&self, mark: &Mark) -> String {
        match &mark.value {
            Ok(estimate) => self.measure(mark).unit.show(estimate.value) + &signs(&mark.tags),
            Err(gap) => gap.word(),
        }
    }
}

pub fn signs(tags: &Tags) -> String {
    SIGNS.iter().filter(|(tag, ..)| tags.has(*tag)).map(|(_, sign, _)| *sign).collect()
}

/// Removes the measures that have no value at all, and gives their labels with the reasons.
fn drop_empty_measures(marks: &mut Vec<Mark>, figure: &Figure) -> Vec<(String, String)> {
    let mut dropped = Vec::new();
    for (place, measure) in figure.measures.iter().enumerate() {
        let own = marks.iter().filter(|mark| mark.measure == place);
        let gaps: Option<Vec<_>> = own.map(|mark| mark.value.as_ref().err()).collect();
        // In a table, that is an answer.
        let says_never = |gap: &&Gap| matches!(figure.kind, Kind::Table) && gap.word() == "never";
        let gaps = gaps.filter(|gaps| !gaps.iter().any(says_never));
        if let Some(gap) = gaps.into_iter().flatten().min_by_key(|gap| gap.status != Status::Ok) {
            dropped.push((measure.label.clone(), gap.reason.clone()));
            marks.retain(|mark| mark.measure != place);
        }
    }
    dropped
}

fn subject(cells: &[&Cell], roles: &Roles) -> String {
    let is_fixed = |column: &&str| {
        let is_shown = [&roles.x, &roles.panels].iter().any(|role| role.contains(column));
        !is_shown && distinct(cells.iter().map(|cell| cell.text(column))).len() == 1
    };
    let columns = ["workload", "graph", "contender", "threads"].into_iter().filter(is_fixed);
    cells[0].describe_all(&columns.collect::<Vec<_>>())
}

fn notes(figure: &Figure, marks: &[Mark]) -> Vec<String> {
    let tags = Tags::union(marks.iter().map(|mark| &mark.tags));
    let has_interval = |mark: &Mark| mark.value.as_ref().is_ok_and(|value| value.low != value.high);
    let intervals = match figure.kind {
        Kind::Distribution => Some("Boxes show quartiles and whiskers the extremes."),
        _ if !marks.iter().any(has_interval) => None,
        Kind::Stacked => Some("Medians; a whisker is the 95% interval of the part that it ends."),
        _ => Some("Medians, with 95% intervals."),
    };
    let remarks = [
        (Tag::Unoptimised, "Unoptimised build: these values say nothing of the engines."),
        (
            Tag::UnlikeCounts,
            "These counts are of different events, or of hardware and a simulator.",
        ),
        (Tag::Bound, "A bound skips work on purpose: it is not a result."),
        (Tag::FewRepetitions, "Too few repetitions for intervals."),
        (Tag::FewWorkers, "Intervals leave out the variation between worker processes."),
        (Tag::Disturbed, "Other programs disturbed some of these times."),
        (Tag::TooShort, "Some runs are too short to time well."),
        (Tag::TimedOnce, "Some times were taken once, and no interval covers their noise."),
    ];
    let remarks = remarks.into_iter().filter(|(tag, _)| tags.has(*tag)).map(|(_, text)| text);
    let mut notes: Vec<_> = intervals.into_iter().chain(remarks).map(str::to_owned).collect();
    notes.extend(figure.combine.map(|how| format!("Cells are combined by {}.", how.name())));
    let used = SIGNS.iter().filter(|(tag, ..)| tags.has(*tag));
    notes.extend(used.map(|(_, sign, meaning)| format!("{sign}{meaning}.")));
    notes
}
