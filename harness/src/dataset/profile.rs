//! A graph's degrees and components, from streaming scans and a few arrays of vertices.

use cachewalk_engines::graph::{Buffer, Shape, Vertex};
use serde::Serialize;

use super::Stored;
use crate::error::Result;

#[derive(Debug, Serialize)]
pub struct Profile {
    /// Vertices with no edge in either direction.
    pub isolated: usize,
    /// Components, ignoring direction.
    pub components: usize,
    pub largest_component: usize,
    pub out_degree: Degrees,
    pub in_degree: Degrees,
}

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
        Ok(Self {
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
