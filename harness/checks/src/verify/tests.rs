//! Every check accepts the right answer and rejects corrupted ones.

use cachewalk_engines::graph::Graph;
use cachewalk_engines::options::Options;
use cachewalk_engines::workload::{Job, Kind, Output, Push, Sources, Values};
use cachewalk_engines::{Engine, Error, Input, Instance, Registry};

use super::Checker;
use crate::conformance::{graphs, resources};

fn solve(graph: &Graph, job: &Job) -> Output {
    solve_by(Registry::builtin().get("serial").unwrap(), graph, job).unwrap()
}

fn solve_by(engine: &dyn Engine, graph: &Graph, job: &Job) -> Result<Output, Error> {
    let options = Options::defaults(&engine.describe().options);
    let (input, jobs) = (Input::Memory(graph.clone()), std::slice::from_ref(job));
    let mut instance = Instance::prepare(engine, input, jobs, &options, &resources(1)).unwrap();
    Ok(instance.solve(false)?.outputs.remove(0))
}

/// A row of diamonds has twice the shortest paths of one that is a diamond shorter.
#[test]
fn path_counts_go_past_the_largest_float_and_are_then_refused() {
    let diamonds = |count: u32| {
        let diamond =
            |at: u32| [(0, 1), (0, 2), (1, 3), (2, 3)].map(|(u, v)| (3 * at + u, 3 * at + v, ()));
        let edges: Vec<_> = (0..count).flat_map(diamond).collect();
        Graph::from_edges(3 * count as usize + 1, true, &edges).unwrap().0
    };
    let (job, long, too_long) = (Job::new(Kind::Bc, &[0]), diamonds(1900), diamonds(2100));
    let answer = solve(&long, &job);
    // Everything beyond the first diamond is reached through its far corner.
    assert!(matches!(&answer, Output::PerVertex(scores) if (scores.real(3) - 5697.0).abs() < 1e-6));
    assert_eq!(Checker::new(long.shape(), long.block()).check(&job, &answer), Ok(()));
    let refusal = Checker::new(too_long.shape(), too_long.block()).has_answer(&job);
    assert!(refusal.unwrap_err().contains("1e597"));
}

/// A path from vertex 0 with these weights.
fn path(weights: &[f64]) -> Vec<(u32, u32, f64)> {
    (0..).zip(weights).map(|(v, &weight)| (v, v + 1, weight)).collect()
}

const TWO_TO_53: f64 = 9_007_199_254_740_992.0;

/// What the checker says of every engine's answer, in either direction. All must end, and agree.
fn verdict(edges: &[(u32, u32, f64)], job: &Job) -> Result<(), String> {
    let mut verdicts = Vec::new();
    for directed in [true, false] {
        let graph = graphs::build(5, directed, edges.iter().copied());
        let checker = Checker::new(graph.shape(), graph.block());
        for engine in Registry::builtin().iter() {
            if engine.describe().workloads.contains(&job.kind) {
                let verdict = match solve_by(engine, &graph, job) {
                    // An engine may find out by itself, but only where there is no answer.
                    Err(Error::Unsupported(_)) => Err(checker.has_answer(job).unwrap_err()),
                    output => checker.check(job, &output.unwrap()),
                };
                assert_eq!(verdict, checker.has_answer(job), "{}", engine.describe().name);
                verdicts.push(verdict);
            }
        }
    }
    assert!(verdicts.iter().all(|verdict| verdict.is_ok() == verdicts[0].is_ok()), "{verdicts:?}");
    verdicts.remove(0)
}

#[test]
fn an_answer_that_floating_point_cannot_hold_is_refused_with_the_cause() {
    let weighted_bc = changed(&Job::new(Kind::Bc, &[0]), |job| job.weighted = true);
    let searches =
        [Job::new(Kind::Sssp, &[0]), Job::new(Kind::Landmarks, &[0]), weighted_bc.clone()];
    let refusal = |edges: &[_], job: &Job, words: &str| {
        let cause = verdict(edges, job).unwrap_err();
        assert!(cause.contains(words), "{cause}");
    };
    for job in &searches {
        refusal(&path(&[TWO_TO_53, 1.0, 1.0, 1.0]), job, "to index 2 is past 2^53");
        refusal(&path(&[1e308, 1e308, 0.5]), job, "to index 2 is beyond the greatest");
    }
    refusal(&path(&[1.0, 1e-20, 1.0, 2.5]), &weighted_bc, "1e-20 from index 1 to index 2 does not");
    let diamond = [(0, 1, 1.0), (0, 2, 1.0), (2, 1, 1e-17), (1, 3, 1.0)];
    refusal(&diamond, &weighted_bc, "1e-17 from index 2 to index 1 does not lengthen");
    let funnel = [(0, 2, 1e308), (1, 2, 1e308)];
    refusal(&funnel, &Job::new(Kind::Adsorption, &[]), "into index 2 add up");
    refusal(&path(&[1e30]), &Job::new(Kind::Cf, &[]), "overflows single precision");
}

#[test]
fn huge_and_tiny_weights_that_do_no_harm_are_not_refused() {
    let weighted_bc = changed(&Job::new(Kind::Bc, &[0]), |job| job.weighted = true);
    let sssp = Job::new(Kind::Sssp, &[0]);
    let bypassed = vec![(0, 1, 1.0), (1, 2, 1e308), (0, 2, 5.0), (2, 3, 1.0)];
    for edges in [
        path(&[TWO_TO_53 - 1.0, 1.0]),
        path(&[TWO_TO_53, 2.0, 4.0]),
        bypassed,
        path(&[1e-20, 1e-19]),
    ] {
        assert_eq!(verdict(&edges, &sssp), Ok(()));
        assert_eq!(verdict(&edges, &weighted_bc), Ok(()));
    }
    assert_eq!(verdict(&path(&[1.0, 1e-20, 1.0]), &sssp), Ok(()));
    assert_eq!(verdict(&path(&[1e308, 1e308]), &Job::new(Kind::Sswp, &[0])), Ok(()));
    assert_eq!(verdict(&path(&[1e15, 1e15]), &Job::new(Kind::Cf, &[])), Ok(()));
}

/// Copies with one value raised, lowered, made infinite or NaN, or cut off.
fn corrupt_values(values: &Values) -> Vec<Values> {
    let v = (0..values.len()).rfind(|&v| values.real(v) > 0.0 && values.real(v) < 1e9).unwrap();
    macro_rules! copies {
        ($variant:ident, $values:ident, $x:ident => $changes:expr) => {{
            let $x = $values[v];
            let changed = $changes.map(|change| {
                let mut copy = $values.clone();
                copy[v] = change;
                copy
            });
            changed.into_iter().chain([$values[1..].into()]).map(Values::$variant).collect()
        }};
    }
    match values {
        Values::U32(values) => copies!(U32, values, x => [x + 1, x - 1, u32::MAX]),
        Values::U64(values) => copies!(U64, values, x => [x + 1, x - 1, u64::MAX]),
        Values::F32(values) => copies!(F32, values, x => [x + 2e-4, x - 2e-4, f32::NAN]),
        Values::F64(values) => {
            copies!(F64, values, x => [x * 1.001, x * 0.999, f64::INFINITY, f64::NAN])
        }
        _ => unreachable!("every type of value is listed"),
    }
}

fn corrupt_push(push: &Push) -> Vec<Push> {
    let changes: [fn(&mut Push); 4] = [
        |push| push.estimates[0] += 1e-3,
        |push| push.estimates[0] = 0.0,
        |push| push.vertices[0] = u32::MAX,
        // Nothing pushed: the mass adds up, but the source is due.
        |push| *push = Push::default(),
    ];
    changes.iter().map(|change| changed(push, change)).collect()
}

fn changed<T: Clone>(value: &T, change: impl Fn(&mut T)) -> T {
    let mut copy = value.clone();
    change(&mut copy);
    copy
}

fn corrupt(output: &Output) -> Vec<Output> {
    match output {
        Output::PerVertex(values) => {
            corrupt_values(values).into_iter().map(Output::PerVertex).collect()
        }
        Output::Components(labels) => {
            let merged = changed(labels, |labels| labels.fill(0));
            let split = changed(labels, |labels| labels[1] = 1);
            vec![Output::Components(merged), Output::Components(split)]
        }
        Output::Labels(labels) => vec![Output::Labels(changed(labels, |labels| labels[1] += 1))],
        Output::Count(count) => [count - 1, count + 1].map(Output::Count).into(),
        Output::Push(push) => corrupt_push(push).into_iter().map(Output::Push).collect(),
        Output::Visits(visits) => vec![
            Output::Visits(changed(visits, |visits| visits.swap(1, 2))),
            Output::Visits(visits[..visits.len() - 1].to_vec()),
        ],
        Output::Factors { width, values } => [0.01, f32::NAN]
            .map(|shift| changed(values, |values| values[3] += shift))
            .map(|values| Output::Factors { width: *width, values })
            .into(),
        Output::Landmarks(labels) => (corrupt_values(&labels[1]).into_iter())
            .map(|label| Output::Landmarks(vec![labels[0].clone(), label]))
            .chain([Output::Landmarks(labels[..1].to_vec())])
            .collect(),
        Output::Profile { pushes, clusters } => {
            let flattering = changed(clusters, |clusters| clusters[2].conductance *= 0.99);
            let bad_pushes = corrupt_push(&pushes[0]).into_iter();
            (bad_pushes.map(|push| (vec![push, pushes[1].clone()], clusters.clone())))
                .chain([(pushes.clone(), flattering), (pushes.clone(), clusters[1..].to_vec())])
                .map(|(pushes, clusters)| Output::Profile { pushes, clusters })
                .collect()
        }
        _ => unreachable!("every form of output is listed"),
    }
}

#[test]
fn each_check_rejects_a_corrupted_answer() {
    let mut jobs: Vec<_> = (Kind::ALL.iter())
        .map(|&kind| match kind.sources() {
            Sources::None => Job::new(kind, &[]),
            Sources::One => Job::new(kind, &[0]),
            Sources::Many => Job::new(kind, &[0, 5]),
        })
        .collect();
    jobs.push(changed(&Job::new(Kind::PageRank, &[]), |job| job.set("precision", "f32").unwrap()));
    jobs.push(changed(&Job::new(Kind::Bc, &[0, 5]), |job| job.weighted = true));
    for directed in [false, true] {
        let whole = graphs::random(3, 60, 400, directed, |draw| 1 + draw % 9);
        let real = graphs::random(3, 60, 400, directed, |draw| 0.1 + f64::from(draw % 99) / 7.0);
        for graph in [whole, real] {
            let checker = Checker::new(graph.shape(), graph.block());
            for job in &jobs {
                let right = solve(&graph, job);
                assert_eq!(checker.check(job, &right), Ok(()), "{}", job.kind);
                for (i, wrong) in corrupt(&right).iter().enumerate() {
                    assert!(checker.check(job, wrong).is_err(), "{} corruption {i}", job.kind);
                }
                let other_form = Output::Visits(Vec::new());
                assert!(checker.check(job, &other_form).is_err(), "{}", job.kind);
            }
        }
    }
}

#[test]
fn a_cycle_of_free_arcs_cannot_vouch_for_itself() {
    let edges = [(0, 1, 5u32), (1, 2, 0), (2, 1, 0)];
    let graph = Graph::from_edges(3, true, &edges).unwrap().0;
    let checker = Checker::new(graph.shape(), graph.block());
    let check = |distances: Vec<u32>| {
        checker
            .check(&Job::new(Kind::Sssp, &[0]), &Output::PerVertex(Values::U32(distances.into())))
    };
    assert_eq!(check(vec![0, 5, 5]), Ok(()));
    assert!(check(vec![0, 3, 3]).is_err());
}

#[test]
fn real_distances_may_be_rounded_but_whole_ones_may_not() {
    let check = |weight: f64, distance: f64| {
        let graph = Graph::from_edges(2, true, &[(0, 1, weight)]).unwrap().0;
        let output = Output::PerVertex(Values::F64(vec![0.0, distance].into()));
        Checker::new(graph.shape(), graph.block()).check(&Job::new(Kind::Sssp, &[0]), &output)
    };
    assert_eq!(check(0.5, 0.500_001), Ok(()));
    assert!(check(1e12, 1e12 + 1.0).is_err());
    assert!(check(TWO_TO_53, TWO_TO_53 + 2.0).is_err());
}
