//! A graph's degrees and components, from one scan and a few arrays of vertices.

use cachewalk_engines::graph::Vertex;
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
        let (vertices, directed) = (stored.shape().vertices, stored.shape().directed);
        let (mut out, mut into) = (vec![0; vertices], vec![0; if directed { vertices } else { 0 }]);
        let mut forest = Forest((0..vertices as Vertex).collect());
        stored.scan(|block| {
            for (u, arcs) in block.rows() {
                out[u as usize] = arcs.len() as u32;
                for &v in block.targets[arcs].iter().take_while(|&&v| directed || v < u) {
                    forest.join(u, v);
                    if directed {
                        into[v as usize] += 1;
                    }
                }
            }
            Ok(())
        })?;
        let mut sizes = vec![0u32; vertices];
        (0..vertices as Vertex).for_each(|v| sizes[forest.root(v) as usize] += 1);
        let out_degree = Degrees::of(out);
        Ok(Self {
            isolated: sizes.iter().filter(|&&size| size == 1).count(),
            components: sizes.iter().filter(|&&size| size > 0).count(),
            largest_component: sizes.iter().max().map_or(0, |&size| size as usize),
            out_degree,
            in_degree: if directed { Degrees::of(into) } else { out_degree },
        })
    }
}

impl Degrees {
    /// A stored graph has at least one vertex.
    fn of(mut degrees: Vec<u32>) -> Self {
        degrees.sort_unstable();
        let (len, sum) =
            (degrees.len(), |part: &[u32]| part.iter().map(|&d| u64::from(d)).sum::<u64>() as f64);
        Self {
            mean: sum(&degrees) / len as f64,
            median: degrees[len / 2],
            max: degrees[len - 1],
            top_percent_share: sum(&degrees[len - len.div_ceil(100)..]) / sum(&degrees).max(1.0),
        }
    }
}

/// Union-find: each vertex's parent.
struct Forest(Vec<Vertex>);

impl Forest {
    fn root(&mut self, mut v: Vertex) -> Vertex {
        while self.0[v as usize] != v {
            self.0[v as usize] = self.0[self.0[v as usize] as usize];
            v = self.0[v as usize];
        }
        v
    }

    fn join(&mut self, u: Vertex, v: Vertex) {
        let (u, v) = (self.root(u), self.root(v));
        self.0[u.max(v) as usize] = u.min(v);
    }
}
