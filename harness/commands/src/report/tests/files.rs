use std::collections::BTreeMap;
use std::fs;
use std::process::Command;

use serde_json::json;
use tempfile::TempDir;

use super::{folder, runs, timed, yaml};
use crate::analysis::experiment::Experiment;
use crate::report::answer::Answer;
use crate::report::write;
use crate::results::{Folder, Sample, Status};

struct Reported {
    dir: TempDir,
    terminal: String,
}

impl Reported {
    fn new(folder: &Folder) -> Self {
        let dir = TempDir::new().unwrap();
        folder.save(dir.path()).unwrap();
        Self { terminal: write(dir.path()).unwrap(), dir }
    }

    fn text(&self, name: &str) -> String {
        fs::read_to_string(self.dir.path().join(name)).unwrap()
    }

    fn csv(&self, name: &str) -> Vec<BTreeMap<String, String>> {
        let mut reader = csv::Reader::from_path(self.dir.path().join(name)).unwrap();
        reader.deserialize().map(Result::unwrap).collect()
    }

    /// The contents of the folder's files and figures, by their paths in it.
    fn files(&self) -> BTreeMap<String, Vec<u8>> {
        let mut files = BTreeMap::new();
        for sub in ["", "figures/"] {
            for entry in fs::read_dir(self.dir.path().join(sub)).unwrap().map(Result::unwrap) {
                let name = format!("{sub}{}", entry.file_name().display());
                files.extend(fs::read(entry.path()).ok().map(|bytes| (name, bytes)));
            }
        }
        files
    }
}

fn contest() -> Folder {
    folder([
        runs("ligra", "g", 10.0).prepared_in(1.0),
        runs("ligra", "h", 8.0).prepared_in(1.0),
        runs("syze", "g", 5.0).prepared_in(12.0),
        timed("syze", "h", &[0.5, 1.0, 2.0]).prepared_in(0.5),
        runs("tuned", "g", 0.123).ending(Status::Wrong),
        runs("segmented", "g", 0.5).prepared_in(0.0).bound(),
        runs("gap", "h", 2.0).each(|sample| sample.verified = false),
    ])
}

#[test]
fn the_summary_has_speed_ups_and_labels_what_it_must() {
    let reported = Reported::new(&contest());
    let rows = reported.csv("summary.csv");
    let pick = |row: usize, names: &[&str]| -> Vec<_> {
        names.iter().map(|name| rows[row][*name].as_str()).collect()
    };
    let number = |row: usize, name: &str| rows[row][name].parse::<f64>().unwrap();
    assert_eq!(
        pick(2, &["seconds", "speedup", "runs_to_repay", "noisy"]),
        ["5.0", "2.0", "3", "false"]
    );
    assert!(number(2, "speedup_low") < 2.0 && number(2, "speedup_high") > 2.0);
    assert_eq!(pick(3, &["runs_to_repay", "noisy"]), ["0", "true"]);
    assert_eq!(pick(4, &["status", "seconds", "speedup", "verified"]), ["wrong", "", "", ""]);
    assert_eq!(pick(5, &["bound", "runs_to_repay", "notes"]), ["true", "", "bound"]);
    assert_eq!(pick(6, &["verified", "notes"]), ["false", "unverified"]);
    assert_eq!(pick(7, &["graph", "contender"]), ["(geomean)", "syze"]);
    assert!((number(7, "speedup") - 4.0).abs() < 1e-9);
    for text in
        [reported.text("report.html"), reported.text("figures/trial-times.svg"), reported.terminal]
    {
        assert!(["wrong", "bound", "unverified"].iter().all(|word| text.contains(word)));
        assert!(!text.contains("123 ms"), "a wrong answer's time is shown");
    }
}

#[test]
fn the_baselines_caveats_are_noted_as_its_own() {
    let baseline =
        |graph| timed("ligra", graph, &[1.0, 2.0, 4.0]).each(|sample| sample.verified = false);
    let cells = [runs("syze", "g", 1.0), runs("syze", "h", 1.0), baseline("g"), baseline("h")];
    let rows = Reported::new(&folder(cells)).csv("summary.csv");
    let flags = |row: usize| ["verified", "noisy", "notes"].map(|name| rows[row][name].clone());
    assert_eq!(flags(0), ["true", "false", "baseline unverified, baseline noisy"]);
    assert_eq!(flags(2), ["false", "true", "unverified, noisy"]);
    assert_eq!(flags(4), ["true", "false", "2 cells, baseline unverified, baseline noisy"]);
}

#[test]
fn preparation_can_change_the_winner_and_bounds_never_win() {
    let folder = contest();
    let table = Answer::new(&Experiment::all(&folder)[0]).table();
    let rows: Vec<_> = table.texts().map(|row| row[2..].join(" | ")).collect();
    assert!(
        rows[1].starts_with("syze | ligra | 2.00× (") && rows[1].ends_with("| 3 runs | ligra"),
        "{rows:?}"
    );
    assert!(rows[2].starts_with("syze ≈ gap (unverified) | ligra | 8.00×"), "{rows:?}");
}

#[test]
fn an_unoptimised_build_is_named_in_every_file_and_twice_gives_the_same_bytes() {
    let mut folder = contest();
    folder.manifest.build = json!({"optimised": false});
    folder.manifest.experiments[0].figures = yaml("[{id: t, kind: table}]");
    folder.manifest.experiments[0].claims =
        yaml("[{figure: t, paper_value: 1, value: seconds, at_most: 99}]");
    let [first, second] = [(); 2].map(|()| Reported::new(&folder));
    let figures = ["svg", "csv", "md", "tex"].map(|extension| format!("figures/t.{extension}"));
    let names =
        figures.iter().map(String::as_str).chain(["summary.csv", "claims.csv", "report.html"]);
    for text in names.map(|name| first.text(name)).chain([first.terminal.clone()]) {
        assert!(text.to_lowercase().contains("unoptimised build"), "{text}");
    }
    assert!(first.files() == second.files());
    assert!(first.files()["figures/t.png"].starts_with(b"\x89PNG"));
}

#[test]
fn the_answer_comes_first_and_counts_mapping_back() {
    let cell = |contender, seconds, preparing, mapping: f64, edges: f64| {
        let cell = runs(contender, "g", seconds).with("map_back_seconds", mapping);
        let cell = cell.with("edges_visited", edges).with("vertex_data_over_cache", 3);
        let prepare = |row: &mut Sample| {
            row.prepare_seconds = Some(preparing + f64::from(row.repetition) / 1000.0);
            row.add_one_shot();
        };
        cell.each(prepare)
    };
    // But for mapping back, `tuned` would win a single run too.
    let folder = folder([cell("ligra", 4.0, 0.0, 0.0, 200.0), cell("tuned", 1.0, 2.5, 2.0, 100.0)]);
    let reported = Reported::new(&folder);
    let words = reported.terminal.split_whitespace().collect::<Vec<_>>().join(" ");
    let answer = "trial: the best against ligra once prepared, and the runs that repay preparing it. g best gain repaid bfs tuned 1.3× 3 runs";
    assert!(words.starts_with(answer), "{words}");
    assert!(
        reported.text("report.html").contains("2.00× fewer edges; 1.50× more time on each edge")
    );
    assert!(reported.csv("summary.csv")[1]["one_shot_speedup"].starts_with("0.72"));
    assert_eq!(reported.csv("figures/time-by-runs.csv").len(), 8);
    assert!(reported.text("figures/speed-up-by-size.svg").contains("g ↓"));
}

#[test]
fn names_stay_text_and_steer_no_path() {
    let names = ["<script>alert(1)</script>", "=1+1", "a_b%c", "[x]|\\input{y}\u{1b}"];
    let mut folder = folder(names.map(|name| runs("ligra", name, 1.0)));
    folder.manifest.experiments[0].figures = yaml("[{id: t, kind: table}]");
    let mut second = folder.manifest.experiments[0].clone();
    (second.name, second.figures) = ("../../up".into(), json!(null));
    let mut sample = folder.samples[0].clone();
    sample.experiment = second.name.clone();
    folder.samples.push(sample);
    folder.manifest.experiments.push(second);
    let reported = Reported::new(&folder);
    for name in ["report.html", "figures/t.svg", "figures/up-times.svg", "figures/t.md"] {
        let text = reported.text(name);
        assert!(text.contains("alert(1)") && !text.contains("<script>alert"), "{name}");
        assert!(!text.contains('\u{1b}'), "{name}");
    }
    assert!(!reported.terminal.contains('\u{1b}'));
    assert_eq!(reported.csv("summary.csv")[1]["graph"], "'=1+1");
    assert_eq!(reported.csv("figures/t.csv")[1]["x"], "'=1+1");
    let latex = reported.text("figures/t.tex");
    assert!(
        latex.contains(r"a\_b\%c") && latex.contains(r"{[}x]\textbar{}\textbackslash{}input\{y\}")
    );
}

#[test]
fn a_figure_that_cannot_be_drawn_says_why_and_loses_nothing_else() {
    let mut folder = contest();
    folder.manifest.experiments[0].figures =
        yaml("[{id: stalls, y: cycles}, {id: ../bad}, {id: half, y: [secnds, seconds]}]");
    let reported = Reported::new(&folder);
    assert!(reported.terminal.contains("stalls is not drawn: `cycles` was not measured"));
    assert!(reported.text("report.html").contains("needs a hardware counter"));
    assert!(reported.text("figures/half.svg").contains("secnds"));
    let figures: Vec<_> = reported
        .files()
        .into_keys()
        .filter(|f| f.starts_with("figures") && !f.contains("who-wins"))
        .collect();
    assert_eq!(figures, ["figures/half.csv", "figures/half.png", "figures/half.svg"]);
}

#[test]
fn a_folder_with_no_samples_still_gets_its_report() {
    let reported = Reported::new(&folder([]));
    assert!(reported.terminal.contains("no cell has run"));
    assert!(reported.text("claims.csv").starts_with("paper,figure,claim,paper_value,measured,"));
}

/// Sorts by time, up and then down, and leaves what it saw in the page's title.
const BROWSER_PROBE: &str = r##"<script>
const table = document.querySelector("#cells table");
const time = [...table.tHead.rows[0].cells].find((cell) => cell.textContent === "time");
const sorted = () => {
  time.querySelector("button").click();
  return [...table.tBodies[0].rows].map((row) => row.cells[time.cellIndex].textContent).join();
};
const drawn = document.querySelector("figure svg").getBoundingClientRect().height > 100;
const fits = document.documentElement.scrollWidth <= innerWidth;
document.title = [sorted(), sorted(), drawn, fits].join(" / ");
</script>"##;

#[test]
#[ignore = "needs Chromium or Chrome on the PATH"]
fn needs_browser_the_page_loads_fits_and_sorts() {
    probe_in_browser(500);
    probe_in_browser(1600);
}

fn probe_in_browser(width: u32) {
    let names = ["chromium", "chromium-browser", "google-chrome"];
    let browser = names.iter().find_map(|name| which::which(name).ok()).expect("a browser");
    let reported = Reported::new(&contest());
    let page = reported.dir.path().join("probed.html");
    fs::write(&page, reported.text("report.html") + BROWSER_PROBE).unwrap();
    let profile = TempDir::new().unwrap();
    let is_root = std::os::unix::fs::MetadataExt::uid(&page.metadata().unwrap()) == 0;
    let output = Command::new(browser)
        .args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"])
        .args(["--disable-background-networking", "--disable-component-update"])
        .args(is_root.then_some("--no-sandbox"))
        .arg(format!("--user-data-dir={}", profile.path().display()))
        .arg(format!("--window-size={width},900"))
        .arg("--dump-dom")
        .arg(format!("file://{}", page.display()))
        .output()
        .unwrap();
    let dom = String::from_utf8_lossy(&output.stdout);
    let title = dom.lines().find(|line| line.contains("<title>")).unwrap_or_default();
    let expected = "500 ms,1 s,2 s,5 s,8 s,10 s,, / 10 s,8 s,5 s,2 s,1 s,500 ms,, / true / true";
    assert!(
        title.contains(expected),
        "{width} wide: {title}\n{}",
        String::from_utf8_lossy(&output.stderr)
    );
}
