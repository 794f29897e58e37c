//! The conformance suite over every built-in engine.

use std::path::PathBuf;

use cachewalk_checks::conformance;
use cachewalk_engines::options::{Domain, OptionSpec, Options};
use cachewalk_engines::workload::{Job, Kind};
use cachewalk_engines::{Description, Engine, Error, Input, Prepared, Registry, Resources, Result};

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
