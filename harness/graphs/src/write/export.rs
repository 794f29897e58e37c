//! The forms in which other programs are handed a graph. Vertices go by their indices.

use std::path::{Path, PathBuf};

use cachewalk_base::error::{Error, Result};

use super::job::{Job, Rows};
use super::{binary, text};
use crate::{Ids, Stored};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Export {
    Sg,
    Wsg,
    El,
    Wel,
    /// As `El` and `Wel`, which list an undirected edge both ways, but with each edge once.
    ElOnce,
    WelOnce,
    /// Ligra's `.config`, `.idx` and `.adj` files.
    LigraBinary,
    /// Two such graphs, of the arcs inside and across METIS parts, and each vertex's part.
    LigraParts,
    /// The counts of vertices and arcs, each row's start, the targets, and any weights.
    Csr32,
    /// As `Csr32` without weights, and then the starts and targets of the reversed graph.
    CsrCsc32,
    /// Each arc's source and target, and any weight as an `f32`.
    Pairs32,
    /// GBBS's: a header and offsets of 64 bits, then the arcs. If directed, the reversed graph follows.
    GbbsBinary,
    /// Each edge once, in words of 64 bits, for libraries that take arrays.
    Edges64,
}

impl Export {
    #[rustfmt::skip]
    pub const NAMED: [(&str, Self); 13] = [
        ("sg", Self::Sg), ("wsg", Self::Wsg), ("el", Self::El), ("wel", Self::Wel),
        ("el-once", Self::ElOnce), ("wel-once", Self::WelOnce), ("ligra-binary", Self::LigraBinary),
        ("ligra-parts", Self::LigraParts), ("csr32", Self::Csr32), ("csr-csc32", Self::CsrCsc32),
        ("pairs32", Self::Pairs32), ("gbbs-binary", Self::GbbsBinary), ("edges64", Self::Edges64),
    ];

    /// Its name, if it is one of GAP's, which settle for themselves whether there are weights.
    pub fn exported_as(self) -> Option<&'static str> {
        Self::NAMED[..6].iter().find(|(_, form)| *form == self).map(|(name, _)| *name)
    }

    /// Writes a new file at `path`. Ligra's three add their extensions to it, and of `LigraParts`
    /// this is one graph.
    pub fn write(self, rows: Rows, weighted: bool, path: &Path) -> Result<()> {
        let is_ligra = matches!(self, Self::LigraBinary | Self::LigraParts);
        let path = if is_ligra { &path.with_added_extension("adj") } else { path };
        let indices = Ids::range(0, u32::MAX.into());
        Job::new(rows, &indices, weighted, path).run(path, |job, out| match self {
            Self::Sg | Self::Wsg => binary::gap(job, out),
            Self::El | Self::Wel => text::pairs(job, out, text::Arcs::Both),
            Self::ElOnce | Self::WelOnce => text::pairs(job, out, text::Arcs::Ascending),
            Self::LigraBinary | Self::LigraParts => binary::ligra(job, out),
            Self::Csr32 | Self::CsrCsc32 => binary::csr(job, out, self == Self::CsrCsc32),
            Self::Pairs32 => binary::pairs(job, out),
            Self::GbbsBinary => binary::gbbs(job, out),
            Self::Edges64 => binary::edges64(job, out),
        })
    }
}

impl Stored {
    /// A copy in the form that [`Export::exported_as`] calls `name`, written on first use.
    pub fn exported(&self, name: &str) -> Result<PathBuf> {
        let found = Export::NAMED.iter().find(|(_, form)| form.exported_as() == Some(name));
        let (_, form) =
            found.ok_or_else(|| Error::input(format!("`{name}` is no format of GAP's")))?;
        let file = format!("graph.{}", name.trim_end_matches("-once"));
        let weighted = matches!(form, Export::Wsg | Export::Wel | Export::WelOnce);
        let write = |folder: &Path| form.write(Rows::Stored(self), weighted, &folder.join(&file));
        Ok(self.derived(&Path::new("exported").join(name), write)?.join(&file))
    }
}
