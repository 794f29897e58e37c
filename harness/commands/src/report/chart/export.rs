//! A chart's numbers as a CSV file and as a table.

use super::{Chart, Mark};
use crate::format::table::{Entry, Table, one_line};
use crate::format::{distinct, group_by};
use crate::results::Status;
use crate::results::frame::FrameBuilder;
use crate::spec::language::Kind;

impl Chart {
    pub fn csv(&self) -> Vec<u8> {
        let status =
            |mark: &Mark| mark.value.as_ref().map_or_else(|gap| gap.status, |_| Status::Ok);
        let mut table = FrameBuilder::new(&self.marks)
            .text("panel", |mark| &mark.panel)
            .text("series", |mark| &mark.series)
            .text("x", |mark| &mark.x)
            .text("measure", |mark| &self.measure(mark).label)
            .estimate("value", |mark| mark.value.clone().ok())
            .text("unit", |mark| self.measure(mark).unit.name());
        if self.figure.kind == Kind::Distribution {
            for (place, name) in [(0, "min"), (1, "q1"), (3, "q3"), (4, "max")] {
                table = table.number(name, |mark| Some(mark.quartiles?[place]));
            }
        }
        table
            .text("basis", |mark| mark.number().map_or("", |_| mark.tags.basis()))
            .text("status", |mark| status(mark).name())
            .text("notes", |mark| match &mark.value {
                Ok(_) => mark.tags.caveats(),
                Err(gap) => gap.reason.clone(),
            })
            .frame
            .csv()
    }

    pub fn table(&self) -> Table {
        self.table_of(|mark| self.entry(mark))
    }

    /// Its values without their intervals, which would not fit.
    pub fn terminal(&self) -> String {
        let table = self.table_of(|mark| Entry::sorted_by(mark.number(), self.show(mark)));
        let notes = self.notes.iter().map(|note| note.replace(", with 95% intervals", ""));
        let notes = one_line(&notes.collect::<Vec<_>>().join(" "));
        format!("{}\n{}{notes}\n", one_line(&self.figure.title), table.terminal())
    }

    /// The columns are the measures if there are several, and otherwise the series.
    fn table_of(&self, entry: impl Fn(&Mark) -> Entry) -> Table {
        self.table_with(|_| String::new(), entry)
    }

    /// As [`table_of`](Self::table_of), with a suffix for each mark's heading.
    pub(super) fn table_with(
        &self,
        suffix: impl Fn(&Mark) -> String,
        entry: impl Fn(&Mark) -> Entry,
    ) -> Table {
        let by_measure = self.figure.measures.len() > 1;
        let heading = |mark: &Mark| match by_measure || mark.series.is_empty() {
            true => self.measure(mark).label.clone() + &suffix(mark),
            false => mark.series.clone() + &suffix(mark),
        };
        let headings = distinct(self.marks.iter().map(heading));
        let corner = ["", &self.x_label, ""].into_iter();
        let mut table = Table::new(corner.chain(headings.iter().map(String::as_str)));
        for (panel, marks) in group_by(&self.marks, |mark| &*mark.panel) {
            for (x, marks) in group_by(marks, |mark| &*mark.x) {
                let rows = group_by(marks, |mark| if by_measure { &*mark.series } else { "" });
                for (series, marks) in rows {
                    let entry = |name: &String| {
                        let mark = marks.iter().find(|mark| heading(mark) == *name);
                        mark.map(|mark| entry(mark)).unwrap_or_default()
                    };
                    let names = [panel, x, series].into_iter().map(Entry::from);
                    table.push(names.chain(headings.iter().map(entry)));
                }
            }
        }
        table.without_empty_columns()
    }

    fn entry(&self, mark: &Mark) -> Entry {
        let text = match &mark.value {
            Ok(value) => self.measure(mark).unit.with_interval(self.show(mark), value),
            Err(gap) => gap.word(),
        };
        Entry::sorted_by(mark.number(), text)
    }

    /// What a table's entries are, unless its columns say so, and then the notes.
    pub fn table_notes(&self) -> Vec<String> {
        let measures = &self.figure.measures;
        let what = (measures.len() == 1).then(|| format!("Shows {}.", measures[0].label));
        let subject = (!self.subject.is_empty()).then(|| format!("For {}.", self.subject));
        what.into_iter()
            .chain(subject)
            .chain(self.notes.iter().chain(&self.claims).cloned())
            .collect()
    }
}
