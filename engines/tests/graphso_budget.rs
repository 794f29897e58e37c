//! `graphso` against the kernel's own counts of memory and reads. They are the whole process's, so
//! this file has one test.

mod kernel_counts;

use std::sync::Arc;

use cachewalk_engines::graph::{ArcBlock, ArcSource, Shape, Vertex, WeightKind, WeightSlice};
use cachewalk_engines::options::Options;
use cachewalk_engines::workload::{Job, Kind, Output};
use cachewalk_engines::{Caches, Input, Instance, Registry, Resources, Result};
use kernel_counts::kernel_count;

const BUDGET: u64 = 40 << 20;
const SIDE: u32 = 200;
const VERTICES: u32 = SIDE * SIDE;
const DEGREE: u32 = 2 * (SIDE - 1);

/// A rook's moves on a square board, made as they are read. A move weighs the square of its length,
/// so the shortest paths go one square at a time.
struct Rook;

impl ArcSource for Rook {
    fn shape(&self) -> Shape {
        let shape = Shape::new(VERTICES as usize, (VERTICES * DEGREE).into(), false);
        shape.weighted(WeightKind::Real, 1.0, (SIDE * SIDE).into())
    }

    fn scan(&self, visit: &mut dyn FnMut(ArcBlock<'_>) -> Result<()>) -> Result<()> {
        let (mut targets, mut weights) = ([0; DEGREE as usize], [0.0; DEGREE as usize]);
        for v in 0..VERTICES {
            let (rank, file) = (v / SIDE, v % SIDE);
            let mut arc = 0;
            while arc < DEGREE {
                // Up the file, along the rank on either side, then down the file.
                let (target, length) = match arc {
                    _ if arc < rank => (arc * SIDE + file, rank - arc),
                    _ if arc < rank + file => (v - (rank + file - arc), rank + file - arc),
                    _ if arc < rank + SIDE - 1 => {
                        (v + arc + 1 - rank - file, arc + 1 - rank - file)
                    }
                    _ => ((arc + 2 - SIDE) * SIDE + file, arc + 2 - SIDE - rank),
                };
                (targets[arc as usize], weights[arc as usize]) = (target, (length * length) as f64);
                arc += 1;
            }
            let offsets = &[(v * DEGREE) as u64, ((v + 1) * DEGREE) as u64];
            let weights = WeightSlice::Real(&weights);
            visit(ArcBlock::new(v, offsets, &targets, weights))?;
        }
        Ok(())
    }
}

#[test]
fn four_jobs_on_four_times_the_budget_stay_within_it_and_count_their_reads() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let mut resources = Resources::new(Arc::new(pool), Caches::new(32 << 10, 512 << 10, 2 << 20));
    resources.memory_budget = Some(BUDGET);
    resources.scratch = Some(env!("CARGO_TARGET_TMPDIR").into());
    let mut pagerank = Job::new(Kind::PageRank, &[]);
    pagerank.iterations = 2;
    let jobs =
        [pagerank, Job::new(Kind::Wcc, &[]), Job::new(Kind::Sssp, &[0]), Job::new(Kind::Bfs, &[0])];
    let registry = Registry::builtin();
    let engine = registry.get("graphso").unwrap();
    let options = Options::defaults(&engine.describe().options);
    let input = Input::Stream(Arc::new(Rook));
    let mut instance = Instance::prepare(engine, input, &jobs, &options, &resources).unwrap();
    assert!(instance.layout().values["edge_bytes"] >= 4.0 * BUDGET as f64);

    let before = kernel_count("io", "read_bytes:");
    let outcome = instance.solve(false).unwrap();
    let read = kernel_count("io", "read_bytes:") - before;
    let peak = 1024.0 * kernel_count("status", "VmHWM:");
    assert!(peak < BUDGET as f64, "the peak was {peak} bytes");
    assert!(outcome.work.values["buffer_hits"] > 0.0, "the buffer was in use");
    if instance.layout().notes["disk_access"] != "memory" {
        let counted = outcome.work.values["bytes_read"];
        assert!((counted - read).abs() < 0.05 * read, "{counted} bytes counted, {read} read");
    }

    let value = |job: usize, v: Vertex| match &outcome.outputs[job] {
        Output::Components(labels) => labels[v as usize].into(),
        Output::PerVertex(values) => values.real(v as usize),
        other => panic!("{other:?}"),
    };
    for v in 0..VERTICES {
        let (rank, file) = (v / SIDE, v % SIDE);
        assert!((value(0, v) * f64::from(VERTICES) - 1.0).abs() < 1e-12, "all squares are alike");
        assert_eq!(value(1, v), 0.0);
        assert_eq!(value(2, v), f64::from(rank + file));
        assert_eq!(value(3, v), f64::from(rank.min(1) + file.min(1)));
    }
}
