//! Which form of a graph an external program is handed. Each is kept beside the stored graph.

use std::path::{Path, PathBuf};

use cachewalk_base::error::{Error, Result};
use cachewalk_engines::graph::{Shape, WeightKind};
use cachewalk_graphs::Stored;
pub use cachewalk_graphs::write::Export as Format;
use cachewalk_graphs::write::Rows;

use super::parts;

/// The name of an input inside its folder, before any suffix.
const STEM: &str = "graph";

/// One form of a graph.
#[derive(Clone, Copy, Debug)]
pub struct Input {
    pub format: Format,
    pub weighted: bool,
    pub symmetrised: bool,
    /// For [`Format::LigraParts`].
    pub parts: u64,
}

impl Input {
    /// Why a graph of this shape cannot take this form.
    pub fn obstacle(&self, shape: &Shape) -> Option<&'static str> {
        let largest = f64::from(i32::MAX);
        let most_arcs = shape.arcs << u8::from(self.symmetrised);
        let whole = shape.weights != WeightKind::Real && shape.max_weight <= largest;
        match self.format {
            Format::El | Format::Wel | Format::ElOnce | Format::WelOnce | Format::Edges64 => None,
            _ if shape.vertices as f64 > largest => Some("takes fewer than 2^31 vertices"),
            Format::Pairs32 => None,
            _ if self.weighted && !whole => Some("takes only whole weights below 2^31"),
            Format::Sg | Format::Wsg | Format::GbbsBinary => None,
            _ if most_arcs > u64::from(u32::MAX) => Some("takes fewer than 2^32 arcs"),
            _ => None,
        }
    }

    /// A name for this form among those of one graph.
    pub fn key(&self) -> String {
        let Self { format, weighted, symmetrised, parts } = *self;
        let [weighted, symmetrised] = [weighted, symmetrised].map(u8::from);
        format!("{format:?}-w{weighted}-s{symmetrised}-p{parts}").to_lowercase()
    }

    /// The path to give a program. The files are written on first use.
    pub fn provide(&self, stored: &Stored) -> Result<PathBuf> {
        if let Some(name) = self.format.exported_as().filter(|_| !self.symmetrised) {
            return stored.exported(name);
        }
        let folder = kept(stored, &self.key(), |folder| {
            let (path, in_parts) = (&folder.join(STEM), self.format == Format::LigraParts);
            if !self.symmetrised && !in_parts {
                return self.format.write(Rows::Stored(stored), self.weighted, path);
            }
            let graph = stored.load()?;
            let graph = if self.symmetrised { graph.undirected() } else { graph };
            match in_parts {
                true => parts::write(&graph, self.parts, self.weighted, path),
                false => self.format.write(Rows::Memory(&graph), self.weighted, path),
            }
        })?;
        Ok(folder.join(STEM))
    }
}

/// The folder called `key` that is kept with a graph. `fill` makes its files unless they are
/// there, and a folder appears only once it is whole.
pub fn kept<E: From<Error>>(
    stored: &Stored,
    key: &str,
    fill: impl FnOnce(&Path) -> Result<(), E>,
) -> Result<PathBuf, E> {
    stored.derived(&Path::new("kept/external-v1").join(key), fill)
}
