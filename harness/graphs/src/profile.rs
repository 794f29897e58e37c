//! A graph's degrees, locality and components, from streaming scans and a few arrays of vertices.

use cachewalk_base::error::Result;
use cachewalk_engines::graph::{Buffer, Shape, Vertex};
use serde::Serialize;

use super::Stored;

#[derive(Debug, Serialize)]
pub struct Profile {
    /// Vertices with no edge in either direction.
    pub isolated: usize,
    /// Components, ignoring direction.
    pub components: usize,
    pub largest_component: usize,
    pub out_degree: Degrees,
    pub in_degree: Degrees,
    /// The share of arcs whose ends have ids within a 256th of all ids of each other.
    pub local_share: f64,
    /// Of 256 equal ranges of ids, the greatest out-degree sum over the mean.
    pub hottest_segment: f64,
    /// The most hops found by two searches along arcs, which is at most the diameter. `None` if the
    /// graph is too large to search in memory.
    pub depth: Option<u32>,
}

/// See [`Profile::local_share`] and [`Profile::hottest_segment`].
const SEGMENTS: usize = 256;

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Degrees {
    pub mean: f64,
    pub median: u32,
    pub max: u32,
    /// The share of arcs at the hundredth of the vertices with the highest degrees.
    pub top_percent_share: f64,
}

impl Profile {
    pub fn of(stored: &Stored) -> Result<Self> {
        // Each scan is one thread's random accesses, so they run side by side.
        let (degrees, sizes) = rayon::join(|| degrees(stored), || component_sizes(stored));
        let ([out_degree, in_degree], sizes) = (degrees?, sizes?);
        let (local_share, hottest_segment) = locality(stored)?;
        let fits = cachewalk_base::proc::available_bytes()
            .is_some_and(|free| 2 * stored.shape().csr_bytes() < free);
        Ok(Self {
            local_share,
            hottest_segment,
            depth: fits.then(|| depth(stored)).transpose()?,
            isolated: sizes.iter().filter(|&&size| size == 1).count(),
            components: sizes.iter().filter(|&&size| size > 0).count(),
            largest_component: sizes.iter().max().map_or(0, |&size| size as usize),
            out_degree,
            in_degree,
        })
    }
}

/// Out-degrees and in-degrees.
fn degrees(stored: &Stored) -> Result<[Degrees; 2]> {
    let Shape { vertices, directed, .. } = stored.shape();
    let mut out = Buffer::zeroed(vertices);
    let mut into = Buffer::<u32>::zeroed(if directed { vertices } else { 0 });
    stored.scan(|block| {
        block.rows().for_each(|(u, arcs)| out[u as usize] = arcs.len() as u32);
        if directed {
            let into = &mut into[..];
            block.targets.iter().for_each(|&v| into[v as usize] += 1);
        }
        Ok(())
    })?;
    let out = Degrees::of(&mut out);
    Ok([out, if directed { Degrees::of(&mut into) } else { out }])
}

fn locality(stored: &Stored) -> Result<(f64, f64)> {
    let Shape { vertices, arcs, .. } = stored.shape();
    let size = vertices.div_ceil(SEGMENTS);
    let (mut local, mut loads) = (0, vec![0; vertices.div_ceil(size)]);
    stored.scan(|block| {
        for (u, row) in block.rows() {
            loads[u as usize / size] += row.len();
            local += block.targets[row].iter().filter(|v| v.abs_diff(u) as usize <= size).count();
        }
        Ok(())
    })?;
    let (arcs, hottest) = (arcs.max(1) as f64, loads.iter().max().map_or(0.0, |&load| load as f64));
    Ok((local as f64 / arcs, hottest * loads.len() as f64 / arcs))
}

/// A double sweep: breadth first from the vertex of most arcs, and again from the last one reached.
fn depth(stored: &Stored) -> Result<u32> {
    let mapped = stored.map()?;
    let (block, vertices) = (mapped.block(), stored.shape().vertices);
    let row = |u: Vertex| {
        &block.targets[block.offsets[u as usize] as usize..block.offsets[u as usize + 1] as usize]
    };
    let farthest = |source: Vertex| {
        let (mut is_seen, mut level, mut hops) = (vec![false; vertices], vec![source], 0);
        is_seen[source as usize] = true;
        loop {
            let reached = level.iter().flat_map(|&u| row(u)).copied();
            let next: Vec<_> =
                reached.filter(|&v| !std::mem::replace(&mut is_seen[v as usize], true)).collect();
            if next.is_empty() {
                return (hops, level[0]);
            }
            (level, hops) = (next, hops + 1);
        }
    };
    let (first, last) =
        farthest((0..vertices as Vertex).max_by_key(|&u| row(u).len()).unwrap_or(0));
    Ok(first.max(farthest(last).0))
}

/// The size of each component at its least vertex, and 0 at the others.
fn component_sizes(stored: &Stored) -> Result<Buffer<u32>> {
    let Shape { vertices, directed, .. } = stored.shape();
    let mut forest = Forest(Buffer::from_fn(vertices, |v| v as Vertex));
    stored.scan(|block| {
        for (u, arcs) in block.rows() {
            forest.join(u, block.targets[arcs].iter().copied().take_while(|&v| directed || v < u));
        }
        Ok(())
    })?;
    let mut sizes = Buffer::<u32>::zeroed(vertices);
    (0..vertices as Vertex).for_each(|v| sizes[forest.root(v) as usize] += 1);
    Ok(sizes)
}

impl Degrees {
    /// A stored graph has at least one vertex.
    fn of(degrees: &mut [u32]) -> Self {
        degrees.sort_unstable();
        let (len, sum) =
            (degrees.len(), |part: &[u32]| part.iter().map(|&d| u64::from(d)).sum::<u64>() as f64);
        Self {
            mean: sum(degrees) / len as f64,
            median: degrees[len / 2],
            max: degrees[len - 1],
            top_percent_share: sum(&degrees[len - len.div_ceil(100)..]) / sum(degrees).max(1.0),
        }
    }
}

/// Union-find: each vertex's parent.
struct Forest(Buffer<Vertex>);

impl Forest {
    fn root(&mut self, mut v: Vertex) -> Vertex {
        while self.0[v as usize] != v {
            self.0[v as usize] = self.0[self.0[v as usize] as usize];
            v = self.0[v as usize];
        }
        v
    }

    fn join(&mut self, u: Vertex, neighbors: impl Iterator<Item = Vertex>) {
        let mut root = self.root(u);
        for v in neighbors {
            // Nearly always false, so the loads of several neighbours overlap.
            if self.0[v as usize] != root {
                let other = self.root(v);
                self.0[root.max(other) as usize] = root.min(other);
                root = root.min(other);
                self.0[v as usize] = root;
            }
        }
    }
}
