//! GAP's binary forms, which are little-endian.

use bytemuck::cast_slice;
use cachewalk_base::error::Result;
use cachewalk_engines::graph::{ArcBlock, ArcSource};

use super::{Job, Output};

/// GAP's serialised graph: a flag for directed, the arc and vertex counts, 64-bit offsets and the
/// arcs; then, if directed, the same for the reversed graph.
pub fn gap(job: &mut Job, weighted: bool) -> Result<()> {
    if job.shape.vertices > i32::MAX as usize {
        return job.refuse(format!("the format holds at most {} vertices", i32::MAX));
    }
    job.main_file(|job, out| {
        out.bytes(&[job.shape.directed.into()])?;
        out.bytes(cast_slice(&[job.shape.arcs, job.shape.vertices as u64]))?;
        gap_rows(&*job.stored.stream()?, weighted, out)?;
        match job.shape.directed {
            true => gap_rows(&job.stored.load()?.transposed(), weighted, out),
            false => Ok(()),
        }
    })
}

fn gap_rows(rows: &dyn ArcSource, weighted: bool, out: &mut Output) -> Result<()> {
    let mut scan = |write: &dyn Fn(ArcBlock, &mut Output) -> Result<()>| {
        let mut written = Ok(());
        rows.scan(&mut |block| {
            if written.is_ok() {
                written = write(block, out);
            }
            Ok(())
        })?;
        written
    };
    scan(&|block, out| out.bytes(cast_slice(&block.offsets[usize::from(block.first > 0)..])))?;
    scan(&|block, out| match weighted {
        true => {
            let arcs =
                block.targets.iter().zip(weights(block)).map(|(&v, weight)| [v as i32, weight]);
            out.bytes(cast_slice(&arcs.collect::<Vec<_>>()))
        }
        false => out.bytes(cast_slice(block.targets)),
    })
}

fn weights(block: ArcBlock) -> impl Iterator<Item = i32> {
    (0..block.targets.len()).map(move |arc| block.weights.get(arc) as i32)
}
