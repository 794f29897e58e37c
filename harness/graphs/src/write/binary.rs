//! The binary formats: arrays of little-endian words, each written by one pass over the graph.

use std::io::Result;

use bytemuck::cast_slice;
use cachewalk_engines::graph::ArcBlock;

use super::job::{Job, Output, Rows, create, require};

/// What one pass writes for each block.
type Section = fn(ArcBlock, &mut Vec<u8>);

/// Where each row starts, in 32 bits.
const STARTS: Section = |block, out| {
    out.extend(block.offsets.windows(2).flat_map(|row| (row[0] as u32).to_le_bytes()));
};
/// Zero, and where each row ends, in 64 bits.
const OFFSETS: Section = |block, out| {
    out.extend_from_slice(cast_slice(&block.offsets[usize::from(block.first > 0)..]));
};
const TARGETS: Section = |block, out| out.extend_from_slice(cast_slice(block.targets));
const WEIGHTS: Section = |block, out| by_arc(block, out, |_, _, weight| [weight as i32 as u32]);

/// Writes the words that an arc's source, target and weight give.
fn by_arc<const N: usize>(
    block: ArcBlock,
    out: &mut Vec<u8>,
    words: impl Fn(u32, u32, f64) -> [u32; N],
) {
    for (source, arc) in block.rows().flat_map(|(u, arcs)| arcs.map(move |arc| (u, arc))) {
        let (target, weight) = (block.targets[arc], block.weights.get(arc));
        out.extend_from_slice(cast_slice(&words(source, target, weight)));
    }
}

fn sections(rows: Rows, out: Output, sections: &[Section]) -> Result<()> {
    sections.iter().try_for_each(|section| rows.write(out, section))
}

/// Writes the graph and then, if `wanted`, its reverse.
fn with_reverse(job: &Job, wanted: bool, mut write: impl FnMut(Rows) -> Result<()>) -> Result<()> {
    write(job.rows)?;
    if wanted { write(Rows::Memory(&job.rows.load()?.transposed())) } else { Ok(()) }
}

/// GAP's serialised graph: a flag for directed, the arc and vertex counts, the offsets and the arcs;
/// then, if directed, the same for the reversed graph.
pub fn gap(job: &mut Job, out: Output) -> Result<()> {
    require(job.shape.vertices <= i32::MAX as usize, "the format holds fewer than 2^31 vertices")?;
    let weighted: Section = |block, out| by_arc(block, out, |_, v, w| [v, w as i32 as u32]);
    out.write_all(&[job.shape.directed.into()])?;
    out.write_all(cast_slice(&[job.shape.arcs, job.shape.vertices as u64]))?;
    let arrays = [OFFSETS, if job.weighted { weighted } else { TARGETS }];
    with_reverse(job, job.shape.directed, |rows| sections(rows, out, &arrays))
}

pub fn gap_weighted(job: &mut Job, out: Output) -> Result<()> {
    job.weighted = true;
    gap(job, out)
}

pub fn gbbs(job: &mut Job, out: Output) -> Result<()> {
    // GNU's C++ library lays a tuple out backwards, so the weight comes first.
    let weighted: Section = |block, out| by_arc(block, out, |_, v, w| [w as u32, v]);
    let (vertices, arcs) = (job.shape.vertices as u64, job.shape.arcs);
    let bytes = 8 * (4 + vertices) + (4 << u8::from(job.weighted)) * arcs;
    with_reverse(job, job.shape.directed, |rows| {
        out.write_all(cast_slice(&[vertices, arcs, bytes]))?;
        sections(rows, out, &[OFFSETS, if job.weighted { weighted } else { TARGETS }])
    })
}

pub fn csr(job: &mut Job, out: Output, has_reverse: bool) -> Result<()> {
    let arrays = &[STARTS, TARGETS, WEIGHTS][..2 + usize::from(job.weighted && !has_reverse)];
    out.write_all(cast_slice(&[job.shape.vertices as u32, job.shape.arcs as u32]))?;
    with_reverse(job, has_reverse, |rows| sections(rows, out, arrays))
}

pub fn pairs(job: &mut Job, out: Output) -> Result<()> {
    job.rows.write(out, |block, out| match job.weighted {
        true => by_arc(block, out, |u, v, weight| [u, v, (weight as f32).to_bits()]),
        false => by_arc(block, out, |u, v, _| [u, v]),
    })
}

/// The counts of vertices and edges, and flags for directed and for weights; each edge's ends; then
/// any weights as `f64`. An undirected edge has its lesser end first.
pub fn edges64(job: &mut Job, out: Output) -> Result<()> {
    let (shape, weighted) = (job.shape, job.weighted);
    let header = [shape.vertices as u64, shape.edges(), shape.directed.into(), weighted.into()];
    out.write_all(cast_slice(&header))?;
    [false, true].into_iter().take(1 + usize::from(weighted)).try_for_each(|is_weights| {
        job.rows.write(out, |block, out| {
            for (u, arc) in block.rows().flat_map(|(u, arcs)| arcs.map(move |arc| (u, arc))) {
                let ends = [u, block.targets[arc]].map(u64::from);
                let weight = [block.weights.get(arc).to_bits()];
                if shape.directed || ends[0] < ends[1] {
                    out.extend_from_slice(cast_slice(if is_weights { &weight[..] } else { &ends }));
                }
            }
        })
    })
}

/// The `.adj` file, with `.config` and `.idx` beside it.
pub fn ligra(job: &mut Job, out: Output) -> Result<()> {
    create(&job.path.with_extension("config"), |out| writeln!(out, "{}", job.shape.vertices))?;
    create(&job.path.with_extension("idx"), |out| job.rows.write(out, STARTS))?;
    sections(job.rows, out, &[TARGETS, WEIGHTS][..1 + usize::from(job.weighted)])
}
