//! The conformance suite over every built-in engine.

mod short_ligra;

use std::path::PathBuf;

use cachewalk_checks::conformance;
use cachewalk_engines::graph::Graph;
use cachewalk_engines::options::{Domain, OptionSpec, Options};
use cachewalk_engines::workload::{Job, Kind};
use cachewalk_engines::{
    Caches, Description, Engine, Error, Input, Instance, Prepared, Registry, Resources, Result,
};

macro_rules! suites {
    ($($engine:ident),*) => {
        $(#[test]
        fn $engine() {
            let registry = Registry::builtin();
            let checked = conformance::check(registry.get(stringify!($engine)).unwrap());
            assert!(checked.unwrap() > 1000);
        })*

        #[test]
        fn every_registered_engine_has_its_test() {
            let registry = Registry::builtin();
            let names: Vec<_> = registry.iter().map(|engine| engine.describe().name).collect();
            assert_eq!(names, [$(stringify!($engine)),*]);
        }
    };
}
suites!(serial, ligra, segmented, syze, forkgraph, graphso, depgraph, tuned);

#[test]
fn an_engine_from_another_crate_that_pushes_and_pulls() {
    assert!(conformance::check(&short_ligra::ShortLigra).unwrap() > 1000);
}

/// A search that only pushed would follow every arc of the vertices that it reaches.
#[test]
fn such_an_engine_visits_the_arcs_that_ligra_does() {
    let edges: Vec<_> = (0..200).flat_map(|u| (0..u / 2).map(move |v| (u, v, ()))).collect();
    let graph = Graph::from_edges(200, false, &edges).unwrap().0;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let resources = Resources::new(pool.into(), Caches::new(256, 512, 1024));
    let visited = |engine: &dyn Engine| {
        let (options, jobs) =
            (Options::defaults(&engine.describe().options), [Job::new(Kind::Bfs, &[99])]);
        let instance =
            Instance::prepare(engine, Input::Memory(graph.clone()), &jobs, &options, &resources);
        instance.unwrap().run(false).unwrap().work.values["edges_visited"]
    };
    let ours = visited(&short_ligra::ShortLigra);
    assert_eq!(ours, visited(Registry::builtin().get("ligra").unwrap()));
    assert!(ours < graph.shape().arcs as f64 / 4.0, "{ours}");
}

#[test]
#[ignore = "needs the real graphs in CACHEWALK_DATA"]
fn needs_data_graphalytics_expected_outputs() {
    let folder = PathBuf::from(std::env::var_os("CACHEWALK_DATA").unwrap()).join("graphalytics");
    for engine in Registry::builtin().iter() {
        let algorithms = if engine.describe().workloads.contains(&Kind::Cdlp) { 6 } else { 4 };
        assert!(conformance::check_graphalytics(engine, &folder).unwrap() >= 12 * algorithms);
    }
}

/// `serial`, with a fault in what it says of itself.
struct Misdescribed {
    settings: &'static [&'static str],
    reports: &'static [&'static str],
}

impl Engine for Misdescribed {
    fn describe(&self) -> Description {
        Description::new("misdescribed", "", &[Kind::Bfs, Kind::Sssp, Kind::Wcc])
            .option(OptionSpec::new("refuse", Domain::Flag, "false", ""))
            .reports(self.reports)
    }

    fn prepare(
        &self,
        input: Input,
        jobs: &[Job],
        options: &Options,
        resources: &Resources,
    ) -> Result<Box<dyn Prepared>> {
        if options.flag("refuse") {
            return Err(Error::Unsupported("not today".into()));
        }
        Registry::builtin().get("serial").unwrap().prepare(input, jobs, options, resources)
    }

    fn conformance_settings(&self) -> Vec<String> {
        self.settings.iter().map(|&setting| setting.to_owned()).collect()
    }
}

#[test]
fn a_setting_that_answers_nothing_and_an_undeclared_column_both_fail() {
    let failure =
        |settings, reports| conformance::check(&Misdescribed { settings, reports }).unwrap_err();
    let refusing = failure(&["refuse=true"], &["edges_visited", "updates"]);
    assert_eq!(refusing, "misdescribed [refuse=true] gave no answer to check: not today");
    assert!(failure(&[], &["edges_visited"]).ends_with("reported `updates` without declaring it"));
}
