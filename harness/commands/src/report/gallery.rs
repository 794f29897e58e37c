//! The folder's figures and their files.

use std::path::Path;

use super::chart::Chart;
use super::draw::{self, Palette, render};
use super::{latex, overview, payoff};
use crate::analysis::experiment::Experiment;
use crate::results::files::{Contents, FIGURES};
use crate::results::{Folder, inventory};
use crate::spec::language::{Figure, Kind};

/// A declared figure, drawn or not.
pub struct Exhibit {
    pub id: String,
    pub title: String,
    pub experiment: String,
    /// Or why it cannot be drawn.
    pub drawing: Result<Drawing, String>,
    /// Whether the page shows it with the answer, and not among the figures.
    pub opens: bool,
}

pub struct Drawing {
    pub chart: Chart,
    pub svg: String,
    png: Vec<u8>,
}

pub fn palette(folder: &Folder) -> Palette<'_> {
    Palette::new(folder.samples.iter().map(|sample| &*sample.engine))
}

/// Draws every experiment's figures, under ids that are unique even where case is ignored.
pub fn exhibits(folder: &Folder, experiments: &[Experiment]) -> Vec<Exhibit> {
    let palette = palette(folder);
    let machine = folder.manifest.headline();
    let drawn = |mut chart: Chart| {
        payoff::mark_graphs(&mut chart, &folder.manifest);
        let scene =
            draw::scene(&chart, &palette, if chart.is_of_this_machine() { &machine } else { "" });
        let failed = |cause| format!("drawing failed: {cause}");
        let svg = render::svg(&scene).map_err(failed)?;
        Ok(Drawing { chart, svg, png: render::png(&scene).map_err(failed)? })
    };
    let mut exhibits = Vec::<Exhibit>::new();
    for experiment in experiments {
        let name = &experiment.record.name;
        let mut figures = Figure::all(&experiment.record.figures);
        figures.extend(figures.is_empty().then(|| Ok(Figure::default_for(name))));
        figures.extend(Figure::all(&payoff::figures(experiment)));
        let declared = |figure: Result<Figure, String>| {
            let names = figure.as_ref().map(|figure| (figure.id.clone(), figure.title.clone()));
            let unread = || ("unreadable".into(), "A figure that cannot be read".into());
            (names.unwrap_or_else(|_| unread()), figure.and_then(|it| Chart::new(experiment, &it)))
        };
        let mut charts: Vec<_> = figures.into_iter().map(declared).collect();
        let first_to_open = charts.len();
        charts.extend(Figure::all(&overview::figures(experiment)).into_iter().map(declared));
        let named =
            |chart: Chart| ((chart.figure.id.clone(), chart.figure.title.clone()), Ok(chart));
        charts.extend(overview::by_array(experiment).map(named));
        for (place, ((stem, title), chart)) in charts.into_iter().enumerate() {
            let id = inventory::unused_id(&stem, exhibits.iter().map(|other| &other.id));
            let (drawing, opens) = (chart.and_then(drawn), place >= first_to_open);
            exhibits.push(Exhibit { id, title, experiment: name.into(), drawing, opens });
        }
    }
    exhibits
}

impl Exhibit {
    /// None, if it was not drawn.
    pub fn files(&self) -> Vec<Contents> {
        let Ok(Drawing { chart, svg, png }) = &self.drawing else { return Vec::new() };
        let mut files =
            vec![("svg", svg.clone().into()), ("png", png.clone()), ("csv", chart.csv())];
        if chart.figure.kind == Kind::Table {
            let (table, notes) = (chart.table(), chart.table_notes());
            files.push(("md", table.markdown(&notes).into()));
            files.push(("tex", latex::table(&chart.printed_table(true), &notes).into()));
        }
        let path = |end| Path::new(FIGURES).join(format!("{}.{end}", self.id));
        files.into_iter().map(|(end, bytes)| (path(end), bytes)).collect()
    }
}
