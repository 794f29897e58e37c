//! The manual is true: its commands run, its specs are valid and its links lead somewhere. So do
//! the bundled experiments, at their smallest size.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            found.extend(files(&path, extension));
        } else if path.extension().is_some_and(|found| found == extension) {
            found.push(path);
        }
    }
    found.sort();
    found
}

fn pages() -> Vec<(PathBuf, String)> {
    let paths = files(&root().join("docs"), "md").into_iter().chain([root().join("README.md")]);
    paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

/// The fenced blocks of one language.
fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

/// Runs shell text in `folder`, with `cachewalk` on the path and a cache of its own.
#[track_caller]
fn shell(folder: &Path, script: &str) {
    let binaries = Path::new(env!("CARGO_BIN_EXE_cachewalk")).parent().unwrap();
    let output = Command::new("bash")
        .args(["-euo", "pipefail", "-c", script])
        .current_dir(folder)
        .env("PATH", format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap()))
        .env("CACHEWALK_CACHE", folder.join("cache"))
        .env("CACHEWALK_PEERS", folder.join("peers"))
        .env("ROOT", root())
        .output()
        .unwrap();
    assert!(output.status.success(), "{script}\n{}", String::from_utf8_lossy(&output.stderr));
}

/// `make` is only asked what it would do. Commands that need a network, a build or a cluster are
/// fenced as `console`.
fn after_commands(page: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    // A small graph stands in for the tutorial's download.
    let download =
        "cachewalk graph convert kron:scale=8 g.el && gzip -c g.el > soc-Slashdot0902.txt.gz";
    if page.starts_with("# Tutorial") {
        shell(folder.path(), download);
    }
    for block in blocks(page, "sh") {
        shell(folder.path(), &format!("make() {{ command make -nC \"$ROOT\" \"$@\"; }}\n{block}"));
    }
    folder
}

#[test]
fn every_command_runs() {
    let count: usize = pages().iter().map(|(_, page)| blocks(page, "sh").len()).sum();
    assert!(count >= 10, "only {count} blocks were found");
    pages().iter().for_each(|(_, page)| drop(after_commands(page)));
}

#[test]
#[ignore = "needs pandas, PyArrow and SciPy"]
fn needs_pandas_the_python_runs() {
    for name in ["tutorial", "method"] {
        let page = fs::read_to_string(root().join(format!("docs/{name}.md"))).unwrap();
        let folder = after_commands(page.split_once("```python").unwrap().0);
        fs::write(folder.path().join("example.py"), blocks(&page, "python")[0]).unwrap();
        shell(folder.path(), "python3 example.py");
    }
}

#[test]
fn a_packed_result_is_repeated_by_its_own_instructions() {
    let folder = tempfile::tempdir().unwrap();
    let spec = "{graphs: ['kron:scale=6'], workloads: [wcc], engines: [serial], repetitions: 1}";
    fs::write(folder.path().join("spec.yaml"), spec).unwrap();
    let pack = "cachewalk run spec.yaml --out out; cachewalk pack out; if cachewalk pack out; then false; fi";
    shell(folder.path(), &format!("{pack}; rm -r out spec.yaml; tar xzf out.tar.gz"));
    let guide = fs::read_to_string(folder.path().join("out/REPEAT.md")).unwrap();
    shell(&folder.path().join("out"), blocks(&guide, "sh")[0]);
    let samples =
        |name| cachewalk::Results::open(folder.path().join(name)).unwrap().samples().unwrap();
    assert_eq!(samples("out").shape().0, samples("again").shape().0);
    let missing = cachewalk::Results::open(folder.path().join("absent")).unwrap_err();
    assert!(missing.to_string().contains("manifest.json"), "{missing}");
}

#[test]
fn a_graph_of_ones_own_is_marked_among_the_generated() {
    let folder = tempfile::tempdir().unwrap();
    let run = "cachewalk run payoff --size smoke --graph mine.el --out out";
    shell(folder.path(), &format!("cachewalk graph convert urand:scale=7 mine.el; {run}"));
    let figure =
        fs::read_to_string(folder.path().join("out/figures/speed-up-by-size.svg")).unwrap();
    assert!(figure.contains("mine ↓") || figure.contains("↓ mine"), "{figure}");
    assert!(!figure.contains("kron ↓") && !figure.contains("↓ kron"), "{figure}");
    let summary = fs::read_to_string(folder.path().join("out/summary.csv")).unwrap();
    assert!(summary.contains("kron:scale=11"), "{summary}");
}

#[test]
fn every_spec_is_valid() {
    let folder = tempfile::tempdir().unwrap();
    let pages = pages();
    let examples = pages.iter().flat_map(|(_, page)| blocks(page, "yaml"));
    let specs: Vec<_> =
        examples.filter(|yaml| yaml.lines().any(|l| l.starts_with("graphs:"))).collect();
    assert!(specs.len() >= 5, "only {} specs were found", specs.len());
    for spec in specs {
        fs::write(folder.path().join("spec.yaml"), spec).unwrap();
        shell(folder.path(), "cachewalk run spec.yaml --dry-run || { cat spec.yaml >&2; false; }");
    }
}

#[test]
fn every_link_leads_to_a_file() {
    for (path, page) in pages() {
        let prose = page.split("```").step_by(2).flat_map(|text| text.split('`').step_by(2));
        for rest in prose.flat_map(|text| text.split("](").skip(1)) {
            let target = rest.split([')', '#']).next().unwrap();
            let exists = target.contains("://") || path.with_file_name(target).exists();
            assert!(target.is_empty() || exists, "{} links to {target}", path.display());
        }
    }
}

/// Runs a bundled experiment, and requires these figures and one for each claim that can be measured.
/// Returns each such claim as `FIGURE VERDICT: EXPRESSION: REASON`.
fn smoke(experiment: &str, figures: &[&str]) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    shell(folder.path(), &format!("cachewalk run {experiment} --size smoke --out out"));
    let out = folder.path().join("out");
    assert!(out.join("report.html").exists());
    let require = |id: &str| {
        assert!(out.join(format!("figures/{id}.svg")).exists(), "{id} was not drawn");
    };
    figures.iter().copied().for_each(require);
    let mut claims = csv::Reader::from_path(out.join("claims.csv")).unwrap();
    let mut lines = Vec::new();
    for claim in claims.deserialize::<std::collections::HashMap<String, String>>() {
        let claim = claim.unwrap();
        let [figure, verdict, value, reason] =
            ["figure", "verdict", "expression", "reason"].map(|name| &claim[name]);
        if verdict != "not_measurable" {
            require(figure);
            lines.push(format!("{figure} {verdict}: {value}: {reason}"));
        }
    }
    lines
}

#[test]
fn the_general_experiments_run() {
    for experiment in ["quick", "payoff", "all-engines", "orderings", "peers"] {
        smoke(experiment, &[]);
    }
}

#[test]
#[ignore = "needs Valgrind"]
fn needs_valgrind_the_counter_experiments_run() {
    smoke("counters counters-simulated", &[]);
}

/// The verdicts are those that counts decide on the tiny graphs, which say nothing of the papers.
/// No time may decide one there.
fn paper(name: &str, figures: &[&str], verdicts: &[&str]) {
    let claims = smoke(name, figures);
    assert!(claims.len() >= 8, "{claims:#?}");
    for verdict in verdicts {
        assert!(claims.iter().any(|claim| claim.starts_with(verdict)), "{verdict}: {claims:#?}");
    }
    for claim in claims.iter().filter(|claim| claim.contains(": seconds")) {
        assert!(claim.contains(" inconclusive:") || claim.contains(" not_comparable:"), "{claim}");
    }
}

#[test]
fn the_specs_of_segmenting_run() {
    let figures = ["segmenting-table2", "segmenting-fig6", "segmenting-fig11"];
    let verdicts = [
        "segmenting-fig7 weaker: expansion_factor:",
        "segmenting-fig7 holds: expansion_factor / ",
        "segmenting-model weaker",
    ];
    paper("segmenting", &figures, &verdicts);
}

#[test]
fn the_specs_of_syze_run() {
    let too_few_segments = "syze-table2 not_comparable: largest_subdivision: it needs `vertices / \
                            segment_vertices` of at least 115, and has 8";
    paper("syze", &[], &[too_few_segments]);
}

#[test]
fn the_specs_of_forkgraph_run() {
    let in_cache = "forkgraph-fig10 not_comparable: random_misses[baseline] / random_misses: it \
                    needs `csr_bytes / cache_llc` of at least 5, and has 0.0";
    paper("forkgraph", &[], &[in_cache]);
}

#[test]
fn the_specs_of_graphso_run() {
    let verdicts =
        ["graphso-fig12 no_effect", "graphso-fig3 reversed", "graphso-table2 holds: table_bytes"];
    paper("graphso", &[], &verdicts);
}

#[test]
fn the_specs_of_depgraph_run() {
    paper(
        "depgraph",
        &[],
        &["depgraph-overhead weaker: index_bytes", "depgraph-fig4-hubs reversed"],
    );
}
