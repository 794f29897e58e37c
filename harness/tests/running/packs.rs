//! `pack`, and `run` of a pack.

use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::measuring::run_echo;
use crate::sandbox::{Sandbox, columns};

fn shell(sandbox: &Sandbox, script: &str) -> String {
    let output =
        Command::new("sh").args(["-ec", script]).current_dir(sandbox.path("")).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn a_pack_repeats_in_another_folder_without_its_original() {
    let (author, reader) = (Sandbox::new(), Sandbox::new());
    run_echo(&author, 0.25, "unused");
    run_echo(&reader, 0.25, "unused");
    shell(&reader, "rm echo.yaml g.wel");
    author.write("orders/g.txt", "# seconds: 1\n50\n40\n30\n20\n10\n");
    author.write("whole/h.wel", author.read("g.wel") + "60 10 1\n");
    let spec = format!(
        "graphs: [../g.wel, '{}']\nworkloads: [{{kind: bfs, source: 10}}]\nbaseline: serial\nrepetitions: 3\n\
         engines: [serial, {{engine: ligra, reorder: 'file:../orders/{{graph}}.txt', only: {{graphs: [g]}}}}, {{external: ../echo.yaml}}]\n\
         claims: [{{figure: f, value: vertices, at_least: 5}}]",
        author.path("whole/h.wel").display()
    );
    author.write("specs/s.yaml", spec);
    author.expect(0, "run specs/s.yaml --out r");
    assert_eq!(author.manifest("r")["experiments"][0]["source"], "specs/s.yaml");
    assert_eq!(author.manifest("r")["experiments"][0]["bundled"], false);
    for (flags, name) in [(" --with-graphs", "r.tar.gz"), ("", "bare.tar.gz")] {
        author.expect(0, &format!("pack r{flags} --out {}", reader.path(name).display()));
    }
    let mode = |name| reader.path(name).metadata().unwrap().permissions().mode();
    assert_eq!(mode("r.tar.gz"), mode("s.yaml"));
    let (home, planned) =
        (author.path(""), columns(&author.samples("r"), &["graph", "contender", "status"]));
    drop(author);

    reader.refuses("run r.tar.gz --out again", "runs other programs");
    assert!(!reader.path("again").exists());
    let printed = reader.expect(0, "run r.tar.gz --out again --yes").out;
    assert_eq!(columns(&reader.samples("again"), &["graph", "contender", "status"]), planned);
    for words in ["Speed-ups: ", "Rankings. ", "Verdicts: 1 the same, and 0 not."] {
        assert!(printed.split_once("Against the original").unwrap().1.contains(words), "{printed}");
    }
    let home = home.to_str().unwrap().trim_end_matches('/');
    assert_eq!(shell(&reader, &format!("grep -rlF {home} again.original || true")), "");
    reader.refuses("run bare.tar.gz --out bare --yes", "g.wel");
}

#[test]
fn a_pack_writes_nothing_outside_its_folder() {
    let sandbox = Sandbox::new();
    shell(
        &sandbox,
        "mkdir r; ln -s .. r/up; tar czf link.tar.gz r; tar czPf up.tar.gz --transform 's|^|r/../../|' g.wel; rm g.wel",
    );
    for pack in ["link", "up"] {
        sandbox.refuses(&format!("run {pack}.tar.gz --out deep/out"), "leads outside the folder");
    }
    assert_eq!(shell(&sandbox, "find . -name g.wel -o -name '*.original'"), "");
}
