//! Whether a winner holds on another machine: across the origins of a combined folder, or across the
//! machines that a spec simulates.

use super::answer::{self, WIDTH};
use super::provenance;
use crate::analysis::cell::Cell;
use crate::analysis::experiment::Experiment;
use crate::analysis::quantity::{Gap, Quantity};
use crate::analysis::ranking::{self, Lead};
use crate::analysis::speedup::{self, Cost};
use crate::format::table::{Entry, Table, wrap_to};
use crate::format::unit::{counted, two_digits};
use crate::format::{distinct, group_by};
use crate::results::{Manifest, Sample};

/// A table with more rows than this is left to the page.
const MOST_ROWS: usize = 40;
const VERDICTS: [&str; 5] =
    ["differs", "the same", "the same leader, not surely", "too close to call", "not on both"];

pub struct Machines {
    /// What decides a winner, and how many agree.
    pub finding: String,
    pub winners: Table,
    /// Each contender's gain over the baseline and its misses per edge, machine by machine.
    pub details: Table,
    /// What counted the misses.
    pub counters: String,
    pub differences: Table,
}

/// The column that tells an experiment's machines apart, if it has several.
pub fn column_of(experiment: &Experiment) -> Option<&'static str> {
    let values =
        |column| distinct(experiment.cells.iter().filter_map(|cell| cell.text(column))).len();
    match values(Sample::ORIGIN) {
        0 => Some("machine").filter(|column| values(column) > 1 && !experiment.has_claims()),
        _ => Some(Sample::ORIGIN),
    }
}

/// Where machines are only simulated, there are no times.
fn simulated_misses(cell: &Cell) -> Result<Quantity, Gap> {
    cell.read_rows(&[true], "llc_misses")?.number()
}

impl Machines {
    pub fn new(manifest: &Manifest, experiments: &[Experiment]) -> Option<Self> {
        let column = experiments.iter().find_map(column_of)?;
        let experiments: Vec<_> = experiments.iter().filter(|it| column_of(it).is_some()).collect();
        let (cost, decided, gain): (Cost, _, _) = match column {
            Sample::ORIGIN => (speedup::each_run, "The fastest once prepared", "speed-up"),
            _ => (simulated_misses, "The fewest simulated LLC misses", "fewer misses"),
        };
        let all = || experiments.iter().flat_map(|experiment| &experiment.cells);
        let places = distinct(all().filter_map(|cell| cell.text(column)));
        let (mut leads, mut cells) = (Vec::new(), Vec::new());
        for experiment in &experiments {
            let name = (experiments.len() > 1).then_some(&experiment.record.name);
            let works = works(experiment, column, name);
            for contest in ranking::contests(experiment, cost) {
                let lead = std::rc::Rc::new(contest.winner);
                leads.extend(works(lead.cells[0]).into_iter().map(|work| (work, lead.clone())));
            }
            for cell in experiment.cells.iter().filter(|cell| cost(cell).is_ok()) {
                cells.extend(works(cell).into_iter().map(|work| (work, *experiment, cell)));
            }
        }
        let is_at = |cell: &Cell, place: &String| cell.text(column).as_ref() == Some(place);

        let mut winners =
            Table::new(["work"].into_iter().chain(places.iter().map(|it| &**it)).chain(["winner"]));
        let mut verdicts = Vec::new();
        for (work, leads) in group_by(leads, |(work, _)| work.clone()) {
            let at =
                |place| leads.iter().map(|(_, lead)| &**lead).find(|it| is_at(it.cells[0], place));
            let leads: Vec<_> = places.iter().map(at).collect();
            let verdict = verdict(&Vec::from_iter(leads.iter().copied().flatten()));
            let names = leads.iter().map(|lead| lead.map(Lead::names).unwrap_or_default());
            winners
                .push([work].into_iter().chain(names).chain([verdict.to_owned()]).map(Entry::from));
            verdicts.push(verdict);
        }
        winners
            .rows
            .sort_by_key(|row| VERDICTS.iter().position(|it| *it == row[row.len() - 1].text));

        let heading =
            |what: &str| Vec::from_iter(places.iter().map(|place| format!("{what}, {place}")));
        let header =
            [vec!["work".into(), "contender".into()], heading(gain), heading("misses per edge")];
        let mut details = Table::new(header.concat());
        for ((work, name), cells) in group_by(cells, |(work, _, cell)| (work.clone(), cell.name()))
        {
            let at = |place| cells.iter().find(|(.., cell)| is_at(cell, place));
            let gains = places.iter().map(|place| {
                let (_, experiment, cell) = at(place)?;
                Some(answer::ratio(
                    &speedup::gain(experiment.baseline_of(cell)?, cell, cost).ok()?,
                    "×",
                ))
            });
            let misses = places.iter().map(|place| misses_per_edge(at(place)?.2));
            let entries = gains.chain(misses).map(Option::unwrap_or_default);
            details.push([work.into(), name.into()].into_iter().chain(entries));
        }

        let tally =
            VERDICTS.map(|verdict| (verdict, verdicts.iter().filter(|it| **it == verdict).count()));
        let tally = tally
            .iter()
            .filter(|(_, count)| *count > 0)
            .map(|(it, count)| format!("{it} in {count}"));
        let finding = match verdicts.len() {
            0 => "No work has two contenders to rank.".to_owned(),
            count => format!(
                "{decided}, in {}: {}.",
                counted(count, "case"),
                Vec::from_iter(tally).join("; ")
            ),
        };
        let cells_at = |place| all().filter(move |cell| is_at(cell, place));
        let counters = counters(places.iter().map(|place| (place, cells_at(place).collect())));
        let differences = match column {
            Sample::ORIGIN => provenance::differences(manifest),
            _ => Table::of_rows(places.iter().map(|place| {
                let model = cells_at(place).find_map(|cell| cell.text("simulated_machine"));
                [("machine", place.into()), ("simulated as", model.unwrap_or_default().into())]
            })),
        };
        Some(Self {
            finding,
            winners,
            details: details.without_empty_columns(),
            counters,
            differences,
        })
    }

    pub fn terminal(&self) -> String {
        let mut text =
            wrap_to(&format!("Does the winner hold on the other machine? {}", self.finding), WIDTH);
        let mut winners = self.winners.clone();
        winners.rows.truncate(MOST_ROWS);
        text += &format!("\n{}\n", winners.terminal());
        if self.details.rows.len() <= MOST_ROWS {
            text += &self.details.terminal();
            text += &wrap_to(
                &format!("~ is within noise of 1, and ≈ too close to call. {}", self.counters),
                WIDTH,
            );
        }
        text + "\n"
    }
}

/// Gives the names under which a cell's work is matched across machines: one for each name of its
/// threads.
fn works<'e>(
    experiment: &'e Experiment,
    column: &str,
    name: Option<&'e String>,
) -> impl Fn(&Cell) -> Vec<String> + 'e {
    let columns =
        Vec::from_iter(["graph", "workload"].into_iter().chain(experiment.swept_within(column)));
    let shared = |name: &String| {
        experiment.cells.iter().all(|it| experiment.thread_names(it).contains(name))
    };
    let fixed = experiment
        .cells
        .first()
        .and_then(|it| experiment.thread_names(it).into_iter().find(shared));
    move |cell| {
        let work = name
            .cloned()
            .into_iter()
            .chain([cell.describe_all(&columns)])
            .collect::<Vec<_>>()
            .join(", ");
        match fixed {
            Some(_) => vec![work],
            None => experiment
                .thread_names(cell)
                .iter()
                .map(|it| format!("{work}, threads {it}"))
                .collect(),
        }
    }
}

fn verdict(leads: &[&Lead]) -> &'static str {
    let sure: Vec<_> =
        leads.iter().filter(|lead| lead.is_sure()).map(|lead| lead.names()).collect();
    let [differs, same, leads_all, open, alone] = VERDICTS;
    match (leads.len(), distinct(&sure).len()) {
        (..2, _) => alone,
        (_, 2..) => differs,
        (count, _) if count == sure.len() => same,
        _ if distinct(leads.iter().map(|lead| lead.cells[0].name())).len() == 1 => leads_all,
        _ => open,
    }
}

fn misses_per_edge(cell: &Cell) -> Option<Entry> {
    let misses = speedup::per_edge(cell, cell.number("llc_misses").ok()?).ok()?;
    let basis = Some(misses.tags.basis()).filter(|basis| *basis != "measured");
    let text = [Some(&*two_digits(misses.value())), basis]
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join(" ");
    Some(Entry::sorted_by(Some(misses.value()), text))
}

/// Says what counted each machine's misses, if that is not the same for all.
fn counters<'c>(places: impl Iterator<Item = (&'c String, Vec<&'c Cell<'c>>)>) -> String {
    let counter = |cell: &Cell| {
        let is_simulated = cell.number("llc_misses").ok()?.tags.basis() == "simulated";
        let row = cell.rows(is_simulated).find(|row| row.number("llc_misses").is_some())?;
        Some(row.counter_of("llc_misses"))
    };
    let of_place = |(place, cells): (&'c String, Vec<&Cell>)| {
        distinct(cells.into_iter().filter_map(counter)).into_iter().map(move |it| (place, it))
    };
    let all: Vec<_> = places.flat_map(of_place).collect();
    if distinct(all.iter().map(|(_, counter)| counter)).len() < 2 {
        return String::new();
    }
    let each =
        Vec::from_iter(all.iter().map(|(place, counter)| format!("on {place} by {counter}")));
    format!("Misses do not compare across these machines: they were counted {}.", each.join(", "))
}
