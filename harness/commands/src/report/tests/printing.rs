//! Tables and figures, compiled by a real LaTeX.

use std::fs;
use std::path::Path;
use std::process::Command;

use super::figures::showcase;
use super::{folder, runs, yaml};
use crate::report::{Printing, write_with};
use crate::results::Folder;

fn files(dir: &Path, extension: &str) -> Vec<String> {
    let paths = fs::read_dir(dir).unwrap().map(|entry| entry.unwrap().path());
    let chosen = paths.filter(|path| path.extension().is_some_and(|found| found == extension));
    chosen.map(|path| path.display().to_string()).collect()
}

/// Compiles every `.tex` file of a folder in one document, and requires that all of it fits.
fn compile(dir: &Path, class: &str) -> usize {
    let inputs = files(dir, "tex");
    let body: String =
        inputs.iter().map(|path| format!("\\input{{{path}}}\\clearpage\n")).collect();
    let source = format!(
        "\\documentclass{class}\\usepackage{{graphicx}}\\begin{{document}}\n{body}\\end{{document}}"
    );
    fs::write(dir.join("all.ltx"), source).unwrap();
    let mut latex = Command::new("pdflatex");
    latex.args(["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "all.ltx"]);
    let output = latex.current_dir(dir).output().unwrap();
    let log = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success(), "{log}");
    assert!(!log.contains("Overfull") && !log.contains("too large"), "{log}");
    inputs.len()
}

/// Returns the number of tables.
fn check(folder: &Folder) -> usize {
    let dir = tempfile::tempdir().unwrap();
    folder.save(dir.path()).unwrap();
    write_with(dir.path(), Some(Printing::default())).unwrap();
    let print = dir.path().join("print");
    for pdf in files(&print, "pdf") {
        let fonts = Command::new("pdffonts").arg(&pdf).output().unwrap();
        let listed = String::from_utf8_lossy(&fonts.stdout);
        assert_eq!(listed.matches(" yes yes yes ").count(), 2, "{pdf}: {listed}");
        assert!(fonts.stderr.is_empty(), "{pdf}");
    }
    assert!(compile(&print, "[twocolumn]{article}") > 0);
    compile(&print, "[twocolumn]{article}\\usepackage{booktabs}");
    compile(&dir.path().join("figures"), "{article}")
}

#[test]
#[ignore = "needs pdflatex and pdffonts"]
fn needs_latex_every_kind_of_figure_and_any_name_fits() {
    assert_eq!(check(&showcase(12)), 2);
    let names = ["a_b%c&d", "\\input{/etc/x}[1]", "*图 ðα ü", &"long".repeat(30)];
    let mut odd = folder(names.map(|name| runs("ligra", name, 1.0)));
    odd.manifest.experiments[0].figures = yaml("[{id: t, title: '$ # ^', kind: table}, {id: a_b}]");
    assert_eq!(check(&odd), 1);
}

#[test]
#[ignore = "needs pdflatex and pdffonts"]
fn needs_latex_the_papers_tables_fit() {
    let reference = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../results/reference/figures");
    assert!(check(&Folder::open(&reference).unwrap()) >= 10);
}

#[test]
fn a_printed_table_has_units_in_its_heading_and_its_best_in_bold() {
    let mut folder = folder([
        runs("ligra", "图", 0.25),
        runs("syze", "图", 0.125),
        runs("fast", "图", 0.01).bound(),
    ]);
    folder.manifest.experiments[0].figures = yaml(
        "[{id: t, kind: table}, {id: s, kind: table, y: {label: gain, value: 'seconds[ligra] / seconds'}}, {id: b}]",
    );
    let dir = tempfile::tempdir().unwrap();
    folder.save(dir.path()).unwrap();
    let said = write_with(dir.path(), Some(Printing::default())).unwrap();
    assert!(said.contains("b.pdf lacks glyphs for 图"), "{said}");
    let read = |id| fs::read_to_string(dir.path().join(format!("print/{id}.tex"))).unwrap();
    let table = read("t");
    assert!(
        table.contains("syze (ms)") && table.contains("\\textbf{125}") && !table.contains(" to "),
        "{table}"
    );
    assert!(read("s").contains("\\textbf{2.00}") && read("s").matches("textbf").count() == 1);
    assert!(read("b").contains("Medians, with 95\\% intervals."));
}
