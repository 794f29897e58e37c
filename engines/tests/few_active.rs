//! A round with few active vertices must cost little. One unit travels down a path, a vertex each
//! round, and the propagation counts how often an engine asks whether a vertex is active.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use cachewalk_engines::graph::{Buffer, Graph, Vertex};
use cachewalk_engines::options::Options;
use cachewalk_engines::workload::{
    Combine, Custom, Definitions, Facts, Job, Kind, Output, Propagation, Sources, Values, Visitor,
};
use cachewalk_engines::{Caches, Engine, Input, Instance, Registry, Resources, Result};

const RELAY: Kind =
    Kind::Custom(&Custom::new("relay", Sources::One, |_, _, _| Err("the test checks it".into())));

static LOOKS: AtomicUsize = AtomicUsize::new(0);

struct Relay;

impl Propagation for Relay {
    type Value = f64;
    type Weight = ();
    const COMBINE: Combine = Combine::Sum;
    const IDENTITY: f64 = 0.0;
    const LINEAR: bool = true;
    const EMPTY_PATH: f64 = 1.0;

    fn initial(&self, v: Vertex, source: Option<Vertex>) -> f64 {
        f64::from(Some(v) == source)
    }

    fn along(amount: f64, (): ()) -> f64 {
        amount
    }

    fn extend(amount: f64, coefficient: f64) -> f64 {
        amount * coefficient
    }

    fn is_significant(&self, _: Vertex, amount: f64) -> bool {
        LOOKS.fetch_add(1, Relaxed);
        amount > 0.0
    }

    fn finish(&self, amounts: Buffer<f64>, _: Option<Vertex>) -> Result<Output> {
        Ok(Output::PerVertex(Values::F64(amounts)))
    }
}

impl Definitions for Relay {
    const ADDED: &'static [Kind] = &[RELAY];

    fn visit<'f, V: Visitor<'f>>(job: &Job, _: &'f Facts, visitor: V) -> Option<V::Made> {
        (job.kind == RELAY).then(|| visitor.visit(Relay))
    }
}

/// The path falls, against the direction of any sweep.
fn looks(engine: &dyn Engine, vertices: Vertex) -> usize {
    let edges: Vec<_> = (1..vertices).map(|v| (v, v - 1, ())).collect();
    let input = Input::Memory(Graph::from_edges(vertices as usize, true, &edges).unwrap().0);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let resources = Resources::new(Arc::new(pool), Caches::new(32 << 10, 512 << 10, 4 << 20));
    let (jobs, options) =
        ([Job::new(RELAY, &[vertices - 1])], Options::defaults(&engine.describe().options));
    let mut instance = Instance::prepare(engine, input, &jobs, &options, &resources).unwrap();
    LOOKS.store(0, Relaxed);
    let everywhere = Output::PerVertex(Values::F64(Buffer::filled(vertices as usize, 1.0)));
    assert!(instance.solve(false).unwrap().outputs == [everywhere]);
    LOOKS.load(Relaxed)
}

#[test]
fn a_path_ten_times_as_long_takes_at_most_twenty_times_the_looks() {
    let registry = Registry::with::<Relay>();
    for engine in registry.iter().filter(|engine| engine.describe().workloads.contains(&RELAY)) {
        let (name, short, long) =
            (engine.describe().name, looks(engine, 2000), looks(engine, 20_000));
        assert!(short >= 1000 && long <= 20 * short, "{name}: {short} and {long}");
    }
}
