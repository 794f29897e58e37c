//! The input of ForkGraph's program: vertices renumbered by METIS part, and the arcs inside parts
//! apart from those across them.

use std::path::Path;

use cachewalk_base::error::{Error, Result};
use cachewalk_engines::graph::{Csr, Graph, Order, Vertex, Weights};
use cachewalk_graphs::write::{Export, Rows};

/// Writes `.inside`, `.across` and `.parts` for the program, and `.order` for [`Parts::read`].
pub fn write(graph: &Graph, count: u64, weighted: bool, stem: &Path) -> Result<()> {
    if !(2..=graph.vertices() as u64).contains(&count) {
        return Err(Error::input("needs `partitions` from 2 to the number of vertices"));
    }
    let part_of = cachewalk_engines::metis_parts(graph, count as usize, false)?;
    let mut old_ids: Vec<Vertex> = (0..graph.vertices() as Vertex).collect();
    old_ids.sort_by_key(|&v| part_of[v as usize]);
    // The program cannot take an empty part, so they are numbered again without any.
    let groups = old_ids.chunk_by(|&a, &b| part_of[a as usize] == part_of[b as usize]);
    let parts: Vec<u32> = groups.zip(0..).flat_map(|(group, p)| vec![p; group.len()]).collect();
    let order = Order::from_old_ids(old_ids.into());
    let graph = graph.renumbered(&order);
    for (suffix, inside) in [("inside", true), ("across", false)] {
        let arcs =
            filtered(graph.csr(), |u, v| (parts[u as usize] == parts[v as usize]) == inside)?;
        if arcs.arc_count() == 0 {
            return Err(Error::input(format!("needs arcs {suffix} parts; change `partitions`")));
        }
        let (arcs, path) = (Graph::new(arcs, true), stem.with_added_extension(suffix));
        Export::LigraBinary.write(Rows::Memory(&arcs), weighted, &path)?;
    }
    let lines: String = parts.iter().map(|part| format!("{part}\n")).collect();
    let count = parts.last().map_or(0, |last| last + 1);
    let new_ids = (0..graph.vertices() as Vertex).map(|v| order.new_id(v));
    let words: Vec<u32> = new_ids.chain([count]).collect();
    for (suffix, bytes) in [("parts", lines.as_bytes()), ("order", bytemuck::cast_slice(&words))] {
        let path = stem.with_added_extension(suffix);
        std::fs::write(&path, bytes).map_err(|cause| Error::writing(&path, cause))?;
    }
    Ok(())
}

/// How a written input numbers things.
pub struct Parts {
    pub new_ids: Vec<Vertex>,
    pub count: u32,
}

impl Parts {
    pub fn read(stem: &Path, vertices: usize) -> Result<Self> {
        let path = stem.with_added_extension("order");
        let damaged = || Error::failed(format!("{} is damaged; delete its folder", path.display()));
        let bytes = std::fs::read(&path).map_err(|_| damaged())?;
        let mut new_ids: Vec<u32> = bytemuck::pod_collect_to_vec(&bytes);
        let count = new_ids.pop().filter(|_| new_ids.len() == vertices).ok_or_else(damaged)?;
        Ok(Self { new_ids, count })
    }
}

/// The arcs that `keep` accepts, with whole weights.
fn filtered(csr: &Csr, keep: impl Fn(Vertex, Vertex) -> bool) -> Result<Csr> {
    let (mut offsets, mut targets, mut weights) = (vec![0], Vec::new(), Vec::new());
    for (source, row) in (0..).zip(csr.offsets().windows(2)) {
        for arc in (row[0] as usize..row[1] as usize).filter(|&a| keep(source, csr.targets()[a])) {
            targets.push(csr.targets()[arc]);
            weights.push(csr.weights().as_slice().get(arc) as u32);
        }
        offsets.push(targets.len() as u64);
    }
    Ok(Csr::new(offsets.into(), targets.into(), Weights::Integer(weights.into()))?)
}
