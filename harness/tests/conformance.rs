//! The conformance suite over every built-in engine.

use std::path::PathBuf;

use cachewalk::conformance;
use cachewalk::engines::Registry;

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
#[ignore = "needs the real graphs in CACHEWALK_DATA"]
fn needs_data_graphalytics_expected_outputs() {
    let folder = PathBuf::from(std::env::var_os("CACHEWALK_DATA").unwrap()).join("graphalytics");
    for engine in Registry::builtin().iter() {
        assert!(conformance::check_graphalytics(engine, &folder).unwrap() >= 48);
    }
}
