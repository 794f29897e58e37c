//! The readers without the sorting and storing that follow them, for the fuzz target.

use std::path::Path;
use std::sync::LazyLock;

use cachewalk_base::error::Result;

use crate::GraphRef;
use crate::build::{Budget, Collector};
use crate::read::{Format, Source};

/// Reads the graph's file and names its format. Panics if an edge ends outside the vertices.
pub fn read(graph: &GraphRef, scratch: &Path) -> Result<&'static str> {
    static BUDGET: LazyLock<Budget> = LazyLock::new(|| Budget::new(Some(1 << 24)));
    let mut source = Source::on_disk(graph.source.as_ref(), &graph.reader)?;
    source.format = graph.format.as_deref().and_then(|name| Format::named(name).ok());
    let mut collector = Collector::new(scratch, *BUDGET);
    let (format, parsed) = source.read(&mut collector, scratch)?;
    let (edges, _) = collector.finish()?;
    let (numbering, ids) = parsed.vertices.number(&edges, *BUDGET, "")?;
    let check = |ends| assert!(numbering.indices(ends).iter().all(|&v| (v as usize) < ids.len()));
    edges.chunks.iter().try_for_each(|chunk| chunk.each(&edges.spill, check))?;
    Ok(format.name())
}
