//! Which columns go along the axis, tell series apart and split panels.

use crate::analysis::cell::Cell;
use crate::format::{distinct, group_by};
use crate::results::Sample;
use crate::spec::language::{Figure, Kind, MEASURE};

pub struct Roles<'a> {
    pub x: Vec<&'a str>,
    pub series: Vec<&'a str>,
    pub panels: Vec<&'a str>,
}

/// Whether the column says who did the work, rather than what work.
pub fn is_about_contender(column: &str) -> bool {
    matches!(column, "contender" | "engine") || column.starts_with("option")
}

impl<'a> Roles<'a> {
    pub fn new(figure: &'a Figure, cells: &[&'a Cell<'a>]) -> Self {
        let names = |columns: &'a [String]| columns.iter().map(String::as_str).collect::<Vec<_>>();
        let (x, panels) = (names(&figure.x), names(&figure.panels));
        let taken = |column| x.contains(&column) || panels.contains(&column);
        let series = match &figure.series {
            Some(columns) => names(columns),
            None if taken("contender") || taken("engine") => Vec::new(),
            None if x.iter().any(|column| is_about_contender(column)) => vec!["engine"],
            // A layout that follows from the options, such as the number of segments.
            None if figure.kind == Kind::Lines && follows_contender(&x, cells) => vec!["engine"],
            None => vec!["contender"],
        };
        let mut roles = Self { x, series, panels };
        let places_measures = matches!(figure.kind, Kind::Stacked | Kind::Table);
        if !places_measures && !roles.all().contains(&MEASURE) {
            roles.panels.insert(0, MEASURE);
        }
        // Machines are never pooled unasked.
        let is_combined = cells.iter().any(|cell| cell.text(Sample::ORIGIN).is_some());
        if is_combined && !roles.all().contains(&Sample::ORIGIN) {
            roles.panels.push(Sample::ORIGIN);
        }
        if figure.combine.is_none() {
            roles.separate(cells);
        }
        roles
    }

    fn all(&self) -> Vec<&'a str> {
        [&self.panels[..], &self.series, &self.x].concat()
    }

    /// The cells that fall on each mark.
    pub fn group(&self, cells: &[&'a Cell<'a>]) -> Vec<Vec<&'a Cell<'a>>> {
        let columns = self.all();
        let key = |cell: &&Cell| columns.iter().map(|name| cell.text(name)).collect::<Vec<_>>();
        group_by(cells.iter().copied(), key).into_iter().map(|(_, cells)| cells).collect()
    }

    /// Gives a role to whatever still varies on one mark, so that nothing is pooled unasked.
    fn separate(&mut self, cells: &[&'a Cell<'a>]) {
        let settings = cells.iter().flat_map(|cell| cell.setting.keys().map(String::as_str));
        let options = cells.iter().flat_map(|cell| cell.columns());
        let options = options.filter(|name| name.starts_with("option_"));
        let sweeps_option = self.series.contains(&"engine");
        let who = options.filter(|_| sweeps_option).chain(["contender"]);
        for column in distinct(["workload", "graph"].into_iter().chain(settings).chain(who)) {
            let varies = |group: &Vec<&Cell>| {
                group.iter().any(|cell| cell.text(column) != group[0].text(column))
            };
            if self.group(cells).iter().any(varies) {
                match is_about_contender(column) {
                    true => self.series.push(column),
                    false => self.panels.push(column),
                }
            }
        }
    }
}

/// Whether `x` varies among the contenders for one piece of work.
fn follows_contender(x: &[&str], cells: &[&Cell]) -> bool {
    let values = |group: &[&Cell]| distinct(group.iter().map(|cell| cell.text(x[0]))).len();
    let by_work = group_by(cells.iter().copied(), |cell| &cell.setting);
    by_work.iter().any(|(_, cells)| values(cells) > 1)
}
