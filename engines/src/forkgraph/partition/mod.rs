//! Cutting the graph into cache-sized partitions, each a range of vertices (sections 3 and 6.1).

mod file;
mod kept;
mod multilevel;

use std::ops::Range;
use std::path::Path;

use crate::base::options::Options;
use crate::base::team::Team;
use crate::graph::{Buffer, Csr, Graph, Order, Vertex};
use crate::{Error, Resources, Result, Work, random};

/// The values of the `partition` option.
pub(super) const METHODS: &[&str] = &["auto", "metis", "random", "ranges"];
/// The most partitions, because each costs every query a bucket.
pub(super) const MOST_PARTITIONS: u64 = 1 << 20;

/// Consecutive ranges of vertices. Some may be empty.
#[derive(Debug)]
pub(super) struct Partitions {
    /// The first vertex of each, and the end of the last.
    starts: Vec<Vertex>,
    /// The partition of the first vertex of each block of `1 << shift` vertices.
    blocks: Vec<u32>,
    shift: u32,
}

impl Partitions {
    fn new(starts: Vec<Vertex>) -> Self {
        let (count, vertices) = (starts.len() - 1, starts[starts.len() - 1] as usize);
        let shift = (vertices / (16 * count)).max(1).ilog2();
        let holder = |v| starts.partition_point(|&start| start as usize <= v) as u32 - 1;
        let blocks = (0..vertices).step_by(1 << shift).map(holder).collect();
        Self { starts, blocks, shift }
    }

    /// One partition of all the vertices.
    pub fn whole(vertices: usize) -> Self {
        Self::new(vec![0, vertices as Vertex])
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    pub fn vertices(&self, partition: usize) -> Range<Vertex> {
        self.starts[partition]..self.starts[partition + 1]
    }

    /// The partition that holds `v`.
    #[inline(always)]
    pub fn of(&self, v: Vertex) -> usize {
        let mut partition = self.blocks[(v >> self.shift) as usize] as usize;
        while self.starts[partition + 1] <= v {
            partition += 1;
        }
        partition
    }

    /// The targets of the arcs out of a partition's vertices.
    fn targets<'g>(&self, partition: usize, csr: &'g Csr) -> &'g [Vertex] {
        let offset = |v: Vertex| csr.offsets()[v as usize] as usize;
        &csr.targets()[offset(self.starts[partition])..offset(self.starts[partition + 1])]
    }

    /// The number of arcs out of a partition's vertices.
    pub fn arcs(&self, partition: usize, csr: &Csr) -> usize {
        self.targets(partition, csr).len()
    }

    /// The number of arcs whose ends are in different partitions.
    pub fn cut_arcs(&self, csr: &Csr) -> u64 {
        Team::all().sum(0..self.count(), |partition| {
            let own = self.vertices(partition);
            self.targets(partition, csr).iter().filter(|v| !own.contains(v)).count() as u64
        })
    }
}

/// Partitions the graph as the options ask, and renumbers it so that each partition is a range.
pub(super) fn partition(
    graph: Graph,
    options: &Options,
    resources: &Resources,
    layout: &mut Work,
) -> Result<(Graph, Partitions)> {
    let size = options.bytes("partition_size").unwrap_or(resources.caches.llc as u64).max(1);
    let by_size = graph.shape().csr_bytes().div_ceil(size).min(graph.vertices() as u64);
    let count = options.integer("partitions").unwrap_or(by_size).clamp(1, MOST_PARTITIONS) as usize;
    let method = method(&graph, options, count)?;
    layout.note("partition_method", method);
    let (parts, count) = match method {
        "file" => file::read(Path::new(options.text("partition_file")), &graph)?,
        "metis" => {
            let keep = resources.keep.as_deref().filter(|_| options.flag("keep"));
            (multilevel::parts(&graph, count, keep, layout)?, count)
        }
        "random" => {
            let part = |v| random::below(0xF04C, v as u64, count as u64) as u32;
            (Buffer::from_fn(graph.vertices(), part), count)
        }
        _ => {
            let partitions = ranges(&graph, count);
            return Ok((graph, partitions));
        }
    };
    let mut starts = vec![0; count + 1];
    parts.iter().for_each(|&part| starts[part as usize + 1] += 1);
    (0..count).for_each(|part| starts[part + 1] += starts[part]);
    let renumber = || graph.renumbered(&Order::by_key(parts.len(), |v| parts[v as usize]));
    Ok((layout.phase("renumber_seconds", renumber), Partitions::new(starts)))
}

fn method<'o>(graph: &Graph, options: &'o Options, count: usize) -> Result<&'o str> {
    if options.text("partition_file") != "none" {
        let others = ["partition", "partitions", "partition_size"];
        return match others.into_iter().find(|other| options.text(other) != "auto") {
            Some(other) => Err(Error::BadInput(format!(
                "`partition_file` fixes the partitions, so `{other}` cannot be set as well"
            ))),
            None => Ok("file"),
        };
    }
    Ok(match options.text("partition") {
        "auto" if count > 1 && multilevel::suits(graph) => "metis",
        "auto" => "ranges",
        named => named,
    })
}

/// Ranges of about equal bytes, in the order that the vertices have.
fn ranges(graph: &Graph, count: usize) -> Partitions {
    let (offsets, total) = (graph.csr().offsets(), graph.shape().csr_bytes() - 8);
    let (arc_bytes, mut v) = (graph.shape().arc_bytes(), 0);
    let start = |part: usize| {
        let share = (u128::from(total) * part as u128 / count as u128) as u64;
        while 8 * v as u64 + arc_bytes * offsets[v] < share {
            v += 1;
        }
        v as Vertex
    };
    Partitions::new((0..=count).map(start).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_vertex_is_found_in_its_range_among_empty_ones() {
        let partitions = Partitions::new(vec![0, 0, 3, 3, 3, 700, 701, 2000, 2000]);
        for v in 0..2000 {
            assert!(partitions.vertices(partitions.of(v)).contains(&v), "{v}");
        }
    }
}
