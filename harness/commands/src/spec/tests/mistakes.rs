//! Each mistake is refused with its line and its cause.

use super::{SOUND, read, refusal};

#[test]
fn a_mistake_in_the_yaml_names_its_line() {
    for (rest, line, words) in [
        ("seed: 1\nwarmup: 2\nseed: 3", 6, "duplicate key `seed`, first on line 4"),
        ("cache:\n  l1: 1KiB\n  l1: 2KiB", 6, "duplicate key `l1`, first on line 5"),
        ("name: !mine a", 4, "`!mine` is a tag"),
        ("seed: 1\n---\nseed: 2", 6, "a second YAML document"),
        ("cache: {<<: 3}", 4, "keys and values to merge"),
        ("? [a]\n: b", 4, "a key must be a word"),
        ("seed: *absent", 4, "anchor"),
        ("warmup: .inf", 4, "not `.inf`"),
        ("baseline:", 4, "not nothing"),
        ("repetitions: {until: settled, precision: 2%}", 4, "not both"),
    ] {
        let message = refusal(&format!("{SOUND}{rest}"));
        assert!(
            message.contains(&format!("line {line}: ")) && message.contains(words),
            "{message}"
        );
    }
}

#[test]
fn a_mistake_in_a_figure_or_claim_names_its_line() {
    for (rest, line, words) in [
        ("figures:\n- id: a\n- id: b\n  knd: bars", 7, "did you mean `kind`"),
        ("figures:\n- id: a\n  kind: pie", 6, "takes bars or stacked"),
        ("figures:\n- id: ../a", 5, "names files"),
        ("figures:\n- id: a\n- id: A", 6, "two figures"),
        ("figures:\n- id: a\n  y:\n  - seconds\n  - seconds /", 8, "at the end"),
        ("figures:\n- id: a\n  y: seconds[ligra", 6, "expected `]`"),
        ("figures:\n- id: a\n  y: maxx(seconds)", 6, "did you mean `max`"),
        ("figures:\n- id: a\n  title: b\n  y: secnds", 7, "did you mean `seconds`"),
        ("figures:\n- {id: a, kind: stacked, y: [seconds, updates]}", 5, "same `unit`"),
        ("claims:\n- {figure: f, paper_value: 2, value: seconds}", 5, "`at_least`"),
        ("claims:\n- {figure: f, paper_value: 2, at_least: 2}", 5, "`value` is missing"),
        ("claims:\n- figure: f\n  at_least: 1.5x", 6, "takes a plain number"),
    ] {
        let message = refusal(&format!("{SOUND}{rest}"));
        assert!(
            message.contains(&format!("line {line}: ")) && message.contains(words),
            "{message}"
        );
    }
}

#[test]
fn the_manuals_figures_and_claims_are_valid() {
    let page = include_str!("../../../../../docs/figures.md");
    let blocks: Vec<_> = page.split("```").filter_map(|block| block.strip_prefix("yaml")).collect();
    assert!(blocks.len() >= 3);
    for block in blocks {
        let start = if block.contains("\ngraphs:") { "" } else { SOUND };
        assert_eq!(read(&format!("{start}{block}")).err(), None);
    }
}
