//! The folder's figures and their files.

use std::io::ErrorKind;
use std::path::Path;

use cachewalk_base::error::{Error, Result};

use super::chart::Chart;
use super::draw::{self, Palette, render};
use super::{describe_mistake, latex, payoff, save};
use crate::analysis::study::Study;
use crate::results::Folder;
use crate::spec::language::{Figure, Kind, Node};

const EXTENSIONS: [&str; 5] = ["svg", "png", "csv", "md", "tex"];

/// A declared figure, drawn or not.
pub struct Exhibit {
    pub id: String,
    pub title: String,
    pub experiment: String,
    /// Or why it cannot be drawn.
    pub drawing: Result<Drawing, String>,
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
pub fn exhibits(folder: &Folder, studies: &[Study]) -> Vec<Exhibit> {
    let palette = palette(folder);
    let machine = folder.manifest.headline();
    let mut exhibits = Vec::<Exhibit>::new();
    for study in studies {
        let experiment = &study.experiment.name;
        let declared = Node::root("figures", &study.experiment.figures).items();
        let mut figures: Vec<_> = declared.iter().map(Figure::read).collect();
        figures.extend(declared.is_empty().then(|| Ok(Figure::default_for(experiment))));
        let unasked = payoff::figures(study);
        figures.extend(Node::root("figures", &unasked).items().iter().map(Figure::read));
        for figure in figures {
            let names = figure.as_ref().map(|figure| (&*figure.id, &*figure.title));
            let (stem, title) = names.unwrap_or(("unreadable", "A figure that cannot be read"));
            let id = unused_id(stem, &exhibits);
            let drawing = figure
                .as_ref()
                .map_err(describe_mistake)
                .and_then(|figure| Chart::new(study, figure))
                .and_then(|mut chart| {
                    payoff::mark_graphs(&mut chart, &folder.manifest);
                    Drawing::new(chart, &palette, &machine)
                });
            exhibits.push(Exhibit {
                id,
                title: title.into(),
                experiment: experiment.into(),
                drawing,
            });
        }
    }
    exhibits
}

fn unused_id(stem: &str, exhibits: &[Exhibit]) -> String {
    let is_free = |id: &String| !exhibits.iter().any(|other| other.id.eq_ignore_ascii_case(id));
    let numbered = (2..).map(|number| format!("{stem}-{number}"));
    std::iter::once(stem.to_owned()).chain(numbered).find(is_free).unwrap_or_default()
}

impl Drawing {
    fn new(chart: Chart, palette: &Palette, machine: &str) -> Result<Self, String> {
        let scene = draw::scene(&chart, palette, machine);
        let failed = |cause| format!("drawing failed: {cause}");
        let (svg, png) =
            (render::svg(&scene).map_err(failed)?, render::png(&scene).map_err(failed)?);
        Ok(Self { chart, svg, png })
    }

    /// The contents for each of [`EXTENSIONS`] that it has.
    fn files(&self) -> Result<Vec<Vec<u8>>> {
        let mut files = vec![self.svg.clone().into_bytes(), self.png.clone(), self.chart.csv()?];
        if self.chart.figure.kind == Kind::Table {
            let (table, notes) = (self.chart.table(), self.chart.table_notes());
            files.extend(
                [table.markdown(&notes), latex::table(&table, &notes)].map(String::into_bytes),
            );
        }
        Ok(files)
    }
}

impl Exhibit {
    /// Writes its files, and removes those of an earlier drawing that it no longer has.
    pub fn save(&self, dir: &Path) -> Result<()> {
        std::fs::create_dir_all(dir).map_err(|cause| Error::writing(dir, cause))?;
        let files = self.drawing.as_ref().map_or(Ok(Vec::new()), Drawing::files)?;
        for (place, extension) in EXTENSIONS.into_iter().enumerate() {
            let path = dir.join(format!("{}.{extension}", self.id));
            if let Some(bytes) = files.get(place) {
                save(&path, bytes)?;
            } else if let Err(cause) = std::fs::remove_file(&path)
                && cause.kind() != ErrorKind::NotFound
            {
                return Err(Error::writing(&path, cause));
            }
        }
        Ok(())
    }
}
