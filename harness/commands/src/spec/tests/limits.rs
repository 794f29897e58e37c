//! Specs that would take all the memory or time there is.

use super::{SOUND, read, refusal};

fn numbers(count: usize) -> String {
    format!("{:?}", Vec::from_iter(1..=count))
}

#[test]
fn sweeps_that_multiply_beyond_any_run_are_refused() {
    let spec = |threads, steps, nodes| {
        let (threads, steps, nodes) = (numbers(threads), numbers(steps), numbers(nodes));
        format!(
            "graphs: ['kron:scale=4']\nthreads: {threads}\n\
             workloads: [{{kind: pagerank, iterations: {steps}}}]\n\
             engines: [{{engine: gap, delta: {nodes}}}]"
        )
    };
    assert_eq!(read(&spec(2, 3, 4)).unwrap().0.cells().count(), 24);
    assert!(refusal(&spec(200, 200, 200)).contains("over 100000 cells"));

    let sizes = format!("{:?}", Vec::from_iter(2000..3000));
    let conditions =
        format!("threads: {0}\nmemory_limit: {sizes}\ncache: {{llc: {sizes}}}", numbers(4096));
    assert!(refusal(&format!("{SOUND}{conditions}")).contains("over 100000 cells"));

    let sources = format!("{{kind: ppr, seed: {}, sources: {}}}", numbers(1000), numbers(2000));
    assert!(refusal(&SOUND.replace("wcc", &sources)).contains("over 1048576 sources"));
    let graphs = format!("graphs: [{}]", "'kron:scale=4', ".repeat(10_001));
    assert!(refusal(&graphs).contains("`graphs` has over 10000 values"));
}

#[test]
fn aliases_cannot_blow_a_spec_up() {
    let uses = "*long, ".repeat(20_000);
    for long in [numbers(20_000), "x".repeat(20_000)] {
        let message = refusal(&format!("a: &long {long}\nb: [{uses}]"));
        assert!(message.starts_with("s.yaml: line 2: too large"), "{message}");
    }
    let doubled = |level: usize| format!("a{0}: &a{0} [*a{level}, *a{level}]\n", level + 1);
    let doubling: String = (0..60).map(doubled).collect();
    assert!(refusal(&format!("a0: &a0 x\n{doubling}")).contains("too large"));
    assert!(refusal("a: &a [*a]").contains("an alias inside its anchor"));
    assert!(refusal(&"1 ".repeat(9 << 20)).contains("too large"));
}

#[test]
fn deep_nesting_is_refused() {
    let wrapped = |level: usize| format!("a{0}: &a{0} [*a{level}]\n", level + 1);
    let by_alias = format!("a0: &a0 x\n{}", (0..100).map(wrapped).collect::<String>());
    for deep in ["[", "{a: ", "- "].map(|open| open.repeat(200_000)).iter().chain([&by_alias]) {
        assert!(refusal(deep).contains("nest over 64 deep"), "{deep:.20}");
    }
}

#[test]
fn a_deep_or_long_expression_is_refused_in_a_few_lines() {
    let pooled = (0..30).fold("seconds".to_owned(), |inner, _| format!("min({inner}[engine=*])"));
    for (expression, words) in [
        ("(".repeat(200_000), "more than 100 operands"),
        ("-".repeat(200_000), "more than 100 operands"),
        (pooled, "brackets nest over 4 deep"),
        (format!("seconds {}", "é ".repeat(100_000)), "expected an operator"),
        (format!("seconds[{},]", "a".repeat(200_000)), "needs a contender"),
        (format!("{}(1)", "f".repeat(200_000)), "unknown function"),
        ("c".repeat(200_000), "there is no column"),
    ] {
        let message = refusal(&format!("{SOUND}figures: [{{id: a, y: '{expression}'}}]"));
        assert!(message.contains(words) && message.len() < 600, "{message:.700}");
    }
}
