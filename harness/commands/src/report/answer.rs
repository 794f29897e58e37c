//! What a report starts with: for each graph and workload, the best technique against the baseline,
//! by how much, how surely and why.

use crate::analysis::cell::Cell;
use crate::analysis::experiment::Experiment;
use crate::analysis::misses;
use crate::analysis::quantity::Quantity;
use crate::analysis::ranking::{self, Contest};
use crate::analysis::speedup::{self, each_run};
use crate::format::table::{Entry, Table, wrap_to};
use crate::format::unit::{Unit, counted, two_digits};
use crate::format::{distinct, group_by};
use crate::results::Status;

/// A factor nearer to 1 than this is not worth naming as a reason.
const NOTABLE: f64 = 1.15;
/// The narrowest terminal that the prose must fit.
pub const WIDTH: usize = 80;
/// The most contenders that have a column each.
const MOST_COLUMNS: usize = 9;

/// Of an array with a longer name, a terminal shows the last word.
const LONGEST_ARRAY: usize = 12;

pub struct Answer<'s> {
    experiment: &'s Experiment<'s>,
    contests: Vec<Contest<'s>>,
}

impl<'s> Answer<'s> {
    pub fn new(experiment: &'s Experiment<'s>) -> Self {
        Self { experiment, contests: ranking::contests(experiment, each_run) }
    }

    /// The workload, with any setting that is swept.
    fn work(&self, cell: &Cell) -> String {
        let threads = distinct(self.experiment.cells.iter().map(|cell| cell.head().threads));
        let columns = ["workload"].into_iter().chain(self.experiment.swept());
        cell.describe_all(&Vec::from_iter(columns.chain((threads.len() > 1).then_some("threads"))))
    }

    /// A row for each piece of work, for the page.
    pub fn table(&self) -> Table {
        let row = |contest: &Contest| {
            let Contest { best, against, .. } = *contest;
            let gain = speedup::gain(against, best, each_run).ok().map(|gain| gain.estimate());
            let shown = gain.map(|it| Unit::Ratio.with_interval(Unit::Ratio.show(it.value), &it));
            [
                ("graph", best.head().graph.as_str().into()),
                ("workload", self.work(best).into()),
                ("best", best_names(contest).into()),
                ("against", against.name().into()),
                ("speed-up", Entry::sorted_by(gain.map(|it| it.value), shown.unwrap_or_default())),
                ("repaid after", repaid(contest)),
                (
                    "fastest for one run",
                    contest.once.as_ref().map(|it| it.names()).unwrap_or_default().into(),
                ),
                ("why", why(contest).into()),
            ]
        };
        Table::of_rows(self.contests.iter().map(row)).without_empty_columns()
    }

    /// Nothing, unless two contenders finished some work.
    pub fn terminal(&self) -> String {
        let Some(first) = self.contests.first() else { return String::new() };
        let rivals = distinct(self.contests.iter().map(|contest| contest.against.name()));
        let (rival, others) = match &rivals[..] {
            [only] => (only.as_str(), ""),
            _ => ("the next", "against"),
        };
        let theirs = format!("{rival}'s");
        let header = ["best", others, "gain", "repaid", "misses", &theirs];
        let row = |contest: &Contest<'s>| {
            let gain = speedup::gain(contest.against, contest.best, each_run);
            let entries = vec![
                best_names(contest).into(),
                if others.is_empty() { String::new() } else { contest.against.name() }.into(),
                gain.map(|gain| ratio(&gain, "×")).unwrap_or_default(),
                repaid(contest),
                misses_on_array(contest.best).into(),
                misses_on_array(contest.against).into(),
            ];
            (contest.best, entries)
        };
        let table = self.by_graph(&header, self.contests.iter().map(row).collect());
        let shown = self.contests.iter().flat_map(|contest| [contest.best, contest.against]);
        let bases = distinct(shown.filter_map(|cell| Some(misses::counted(cell)?.tags.basis())));
        let misses = match (bases.join(" or "), misses::by_array(first.best).is_empty()) {
            (none, _) if none.is_empty() => none,
            (basis, true) => format!("Misses are of the last-level cache, per edge, {basis}."),
            (basis, false) => format!(
                "Misses are of the last-level cache, per edge, {basis}, with the array that has most."
            ),
        };
        let name = &self.experiment.record.name;
        let title = format!(
            "{name}: the best against {rival} once prepared, and the runs that repay preparing it. {misses}"
        );
        format!("{}\n{}\n", wrap_to(&title, WIDTH), table.terminal())
    }

    /// Every contender's speed-up in a column of its own, if there is a baseline and room for that.
    pub fn matrix(&self) -> Option<String> {
        let Experiment { record, cells, .. } = self.experiment;
        let (baseline, yardsticks) = (record.baseline.as_ref()?, record.yardsticks());
        let mut names = distinct(cells.iter().map(|cell| &cell.head().contender));
        names.sort_by_key(|name| (*name != baseline, yardsticks.contains(name)));
        let is_plain =
            |cell: &Cell| cell.rows(false).next().is_some() && cell.name() == cell.head().contender;
        if names.len() > MOST_COLUMNS || !cells.iter().all(is_plain) {
            return None;
        }
        let entry = |cell: &Cell| match (each_run(cell), self.experiment.baseline_of(cell)) {
            (Err(gap), _) if gap.status == Status::Unsupported => "-".into(),
            (Err(gap), _) => gap.word().into(),
            (Ok(time), Some(other)) if !std::ptr::eq(other, cell) => {
                match speedup::gain(other, cell, each_run) {
                    Ok(gain) => ratio(&gain, ""),
                    Err(_) => Entry::number(Some(time.value()), &Unit::Seconds),
                }
            }
            (Ok(time), _) => Entry::number(Some(time.value()), &Unit::Seconds),
        };
        let row = |cells: Vec<&'s Cell<'s>>| {
            let named = |name: &&String| cells.iter().find(|cell| cell.head().contender == **name);
            (
                cells[0],
                names
                    .iter()
                    .map(|name| named(name).map(|it| entry(it)).unwrap_or_default())
                    .collect(),
            )
        };
        let header = Vec::from_iter(names.iter().map(|name| name.as_str()));
        let table = self
            .by_graph(&header, ranking::by_work(self.experiment).into_iter().map(row).collect());
        let yardsticks = match yardsticks.join(", ") {
            none if none.is_empty() => none,
            names => format!(" Yardsticks, not ranked: {names}."),
        };
        let title = format!("Every speed-up over {baseline}'s time.{yardsticks}");
        let key = "~ is within noise of 1, ≈ too close to call, and - a workload that is not run.";
        Some(format!("{}\n{}{key}\n\n", wrap_to(&title, WIDTH), table.terminal()))
    }

    /// The rows under a header for each graph, without the columns that they leave empty.
    fn by_graph(&self, header: &[&str], rows: Vec<(&Cell, Vec<Entry>)>) -> Table {
        let is_used = |column: &usize| rows.iter().any(|(_, row)| !row[*column].text.is_empty());
        let used: Vec<_> = (0..header.len()).filter(is_used).collect();
        let mut table = Table::default();
        for (graph, rows) in group_by(&rows, |(cell, _)| &*cell.head().graph) {
            let names = [graph].into_iter().chain(used.iter().map(|&column| header[column]));
            match table.header.is_empty() {
                true => table = Table::new(names),
                false => {
                    table.push(vec![Entry::default(); table.header.len()]);
                    table.push(names.map(Entry::from));
                }
            }
            for (cell, row) in rows {
                let work = Entry::from(self.work(cell));
                table
                    .push([work].into_iter().chain(used.iter().map(|&column| row[column].clone())));
            }
        }
        table
    }
}

fn best_names(contest: &Contest) -> String {
    match &contest.lead {
        Some(lead) => lead.names(),
        None => contest.best.name(),
    }
}

/// A ratio, marked if its own interval holds 1.
pub fn ratio(ratio: &Quantity, suffix: &str) -> Entry {
    let is_exact = !ratio.varies() && !ratio.lacks_samples();
    let doubt = if is_exact || ranking::differs(ratio, 1) { "" } else { "~" };
    Entry::sorted_by(Some(ratio.value()), format!("{doubt}{}{suffix}", two_digits(ratio.value())))
}

fn repaid(Contest { best, against, .. }: &Contest) -> Entry {
    match speedup::runs_to_repay(best, against).map(|runs| runs.value().round().max(1.0)) {
        Ok(runs) => Entry::sorted_by(Some(runs), counted(runs, "run")),
        Err(gap) if gap.word() == "never" => gap.word().into(),
        Err(_) => Entry::default(),
    }
}

fn misses_on_array(cell: &Cell) -> String {
    let Some(misses) = misses::counted(cell) else { return String::new() };
    let array =
        misses::by_array(cell).into_iter().next().map(|(name, _)| match name.rsplit_once(' ') {
            Some((_, last)) if name.len() > LONGEST_ARRAY => format!(" {last}"),
            _ => format!(" {name}"),
        });
    two_digits(misses.value()) + &array.unwrap_or_default()
}

/// A time is edges times the cost of each, so a speed-up divides into those two factors.
fn why(Contest { best, against, .. }: &Contest) -> String {
    let factor = |ratio: f64, words: [&str; 2]| {
        let (size, words) = if ratio > 1.0 { (ratio, words[0]) } else { (1.0 / ratio, words[1]) };
        (size > NOTABLE && size.is_finite()).then(|| format!("{} {words}", Unit::Ratio.show(size)))
    };
    let mut reasons = Vec::new();
    let visited = against.median("edges_visited").zip(best.median("edges_visited"));
    if let (Some((theirs, ours)), Ok(gain)) = (visited, speedup::gain(against, best, each_run)) {
        reasons.extend(factor(theirs / ours, ["fewer edges", "more edges"]));
        reasons.extend(factor(
            gain.value() * ours / theirs,
            ["less time on each edge", "more time on each edge"],
        ));
    }
    let in_words = |cell: &Cell| {
        let array = misses::by_array(cell).into_iter().next();
        let array = array.map(|(name, _)| format!(", most on {name}")).unwrap_or_default();
        Some(Unit::Plain.show(misses::counted(cell)?.value()) + &array)
    };
    if let (Some(ours), Some(theirs), Some(misses)) =
        (in_words(best), in_words(against), misses::counted(best))
    {
        let (basis, name) = (misses.tags.basis(), against.name());
        reasons.push(format!("LLC misses per edge ({basis}): {ours}, where {name} has {theirs}"));
    }
    reasons.join("; ")
}
