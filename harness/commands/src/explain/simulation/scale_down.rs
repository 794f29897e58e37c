//! A graph some times smaller than another, with the same degrees and as much locality.
//!
//! A share of the vertices is kept, in runs of consecutive ids, with all their arcs. An arc to a
//! vertex that was dropped is joined to another such arc, as in the configuration model. Arcs are
//! paired in the order of their lost ends, so vertices that had near neighbours in common become
//! neighbours, and a graph with locality keeps it.

use std::collections::HashSet;
use std::io::{BufWriter, Write};
use std::path::Path;

use cachewalk_base::error::{Error, Result};
use cachewalk_engines::graph::{ArcBlock, Vertex, WeightKind};
use cachewalk_engines::random;
use cachewalk_graphs::{Cache, GraphRef, Stored};

use crate::signals::TempFolder;

/// A run of this many vertices fills a cache line even with a byte for each.
const SHORT_RUN: usize = 64;
/// A graph has locality if one long run of its vertices holds this share of their arcs.
const LOCAL_SHARE: f64 = 0.7;

/// The vertices whose ranks share a cache line.
const PER_LINE: Vertex = 8;
const ATTEMPTS: u64 = 8;

/// A source, a target, and the place of the original arc whose weight it has.
type Edge = (Vertex, Vertex, usize);

/// Keeps `run` consecutive vertices from the middle of every `run * factor`.
#[derive(Clone, Copy)]
struct Sample {
    run: usize,
    factor: usize,
}

impl Sample {
    /// The new id of a vertex that is kept.
    fn id(self, v: Vertex) -> Option<Vertex> {
        let (period, skipped) = (self.run * self.factor, self.run * (self.factor - 1) / 2);
        let within = (v as usize % period).checked_sub(skipped).filter(|at| *at < self.run)?;
        Some((v as usize / period * self.run + within) as Vertex)
    }

    /// One long run if that is a fair share of the graph and holds together, and else short ones.
    fn of(graph: ArcBlock<'_>, factor: usize) -> Self {
        let vertices = graph.offsets.len() - 1;
        let long = Self { run: (vertices / factor).max(1), factor };
        let kept = graph.rows().filter(|(v, _)| long.id(*v).is_some());
        let targets = kept.flat_map(|(_, arcs)| &graph.targets[arcs]);
        let (arcs, inside) = targets.fold((0.0, 0.0), |(arcs, inside), &target| {
            (arcs + 1.0, inside + f64::from(u8::from(long.id(target).is_some())))
        });
        let is_fair = (0.5..=2.0).contains(&(arcs * factor as f64 / graph.targets.len() as f64));
        let is_local = is_fair && inside >= LOCAL_SHARE * arcs;
        if is_local { long } else { Self { run: SHORT_RUN.min(long.run), factor } }
    }
}

/// The stored graph `factor` times smaller. It is kept in `folder`, and made on first use.
pub fn stored(graph: &Stored, factor: u64, folder: &Path) -> Result<Stored> {
    let path = folder.join(format!("scaled-v1-{factor}.mtx"));
    if !path.exists() {
        let mapped = graph.map()?;
        let (block, shape) = (mapped.block(), graph.shape());
        let (vertices, edges) = scale_down(block, shape.directed, factor as usize);
        let write = || {
            let aside = TempFolder::new_in(folder)?;
            let partial = aside.path().join("graph");
            let mut file = BufWriter::new(std::fs::File::create(&partial)?);
            let (is_weighted, entries) = (shape.weights != WeightKind::None, edges.len());
            let field = if is_weighted { "real" } else { "pattern" };
            let symmetry = if shape.directed { "general" } else { "symmetric" };
            writeln!(file, "%%MatrixMarket matrix coordinate {field} {symmetry}")?;
            writeln!(file, "{vertices} {vertices} {entries}")?;
            for &(from, to, arc) in &edges {
                match is_weighted {
                    true => writeln!(file, "{} {} {}", from + 1, to + 1, block.weights.get(arc))?,
                    false => writeln!(file, "{} {}", from + 1, to + 1)?,
                }
            }
            file.flush().and_then(|()| std::fs::rename(partial, &path))
        };
        write().map_err(|cause| Error::writing(&path, cause))?;
    }
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    Cache::at(folder).store(&GraphRef { base: folder.to_owned(), ..GraphRef::new(name) }, None)
}

/// The number of vertices, and the edges.
fn scale_down(graph: ArcBlock<'_>, directed: bool, factor: usize) -> (usize, Vec<Edge>) {
    let sample = Sample::of(graph, factor);
    // Each cut arc: its lost end, a draw that orders those with the same one, its kept end, itself.
    let (mut vertices, mut edges, mut leaving, mut arriving) =
        (0, Vec::new(), Vec::new(), Vec::new());
    for (v, arcs) in graph.rows() {
        let source = sample.id(v);
        vertices += usize::from(source.is_some());
        for arc in if directed || source.is_some() { arcs } else { 0..0 } {
            let (u, draw) = (graph.targets[arc], || random::hash(1, arc as u64) as u32);
            match (source, sample.id(u)) {
                (Some(from), Some(to)) if directed || from > to => edges.push((from, to, arc)),
                (Some(from), None) => leaving.push((u, draw(), from, arc)),
                (None, Some(to)) => arriving.push((v, draw(), to, arc)),
                _ => {}
            }
        }
    }
    leaving.sort_unstable();
    arriving.sort_unstable();
    if !directed {
        let pairs = leaving.as_chunks::<2>().0.iter();
        edges.extend(pairs.map(|[a, b]| (a.2.max(b.2), a.2.min(b.2), a.3)));
    } else if !arriving.is_empty() {
        let partner = |place: usize| arriving[place * arriving.len() / leaving.len()].2;
        edges.extend(leaving.iter().enumerate().map(|(place, cut)| (cut.2, partner(place), cut.3)));
    }
    (vertices, without_repeats(edges, vertices, directed))
}

/// Hubs would be joined many times over, and lose the arcs that make their cache lines hot. So a
/// repeated edge moves to other vertices on the same two lines, if it finds room there.
fn without_repeats(edges: Vec<Edge>, vertices: usize, directed: bool) -> Vec<Edge> {
    let mut seen = HashSet::with_capacity(edges.len());
    let place = |(from, to, arc): Edge| {
        let moved = |attempt| {
            let draw = if attempt == 0 { 0 } else { random::hash(attempt, arc as u64) as Vertex };
            let (a, b) = (from ^ (draw % PER_LINE), to ^ (draw / PER_LINE % PER_LINE));
            if directed { (a, b) } else { (a.max(b), a.min(b)) }
        };
        let is_free = |&(a, b): &(Vertex, Vertex)| {
            a != b && (a.max(b) as usize) < vertices && seen.insert((a, b))
        };
        (0..ATTEMPTS).map(moved).find(is_free).map(|(a, b)| (a, b, arc))
    };
    edges.into_iter().filter(|(from, to, _)| from != to).filter_map(place).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The mean degree, the share of the arcs that the top 1% of vertices have, and the share of
    /// arcs that are shorter than a sixteenth of the ids.
    fn traits(stored: &Stored) -> [f64; 3] {
        let (mapped, shape) = (stored.map().unwrap(), stored.shape());
        let (block, arcs) = (mapped.block(), shape.arcs as f64);
        let mut degrees: Vec<_> = block.rows().map(|(_, arcs)| arcs.len()).collect();
        degrees.sort_unstable();
        let top: usize = degrees.iter().rev().take(shape.vertices / 100).sum();
        let lengths = block
            .rows()
            .flat_map(|(v, arcs)| block.targets[arcs].iter().map(move |u| u.abs_diff(v)));
        let short = lengths.filter(|&length| (length as usize) < shape.vertices / 16).count();
        [arcs / shape.vertices as f64, top as f64 / arcs, short as f64 / arcs]
    }

    #[test]
    fn degrees_skew_locality_and_weights_survive() {
        for source in [
            "urand:scale=13,degree=4",
            "urand:scale=13,degree=4,directed=true",
            "kron:scale=14,degree=2",
            "road:scale=14",
        ] {
            let folder = tempfile::tempdir().unwrap();
            let graph = GraphRef { weights: Some((1, 19)), ..GraphRef::new(source) };
            let real = Cache::at(folder.path()).store(&graph, None).unwrap();
            let small = stored(&real, 4, folder.path()).unwrap();
            let (a, b) = (real.shape(), small.shape());
            assert_eq!(
                (a.vertices / 4, a.directed, a.weights),
                (b.vertices, b.directed, b.weights)
            );
            for (real, small) in traits(&real).into_iter().zip(traits(&small)) {
                assert!((0.7..1.3).contains(&(small / real)), "{source}: {real} became {small}");
            }
        }
    }
}
