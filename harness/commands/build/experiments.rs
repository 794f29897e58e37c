//! Lists the specs under `experiments/` for `src/spec/bundled.rs`. That folder is a link to the
//! workspace's, which `cargo package` follows.

use std::path::{Path, PathBuf};
use std::{env, fs};

pub fn embed() {
    let root =
        Path::new(&env::var_os("CARGO_MANIFEST_DIR").expect("cargo sets it")).join("experiments");
    let entry = |path: &PathBuf| {
        let name = path.strip_prefix(&root).expect("it was found there").with_extension("");
        format!("({name:?}, include_str!({path:?})),\n")
    };
    let entries: String = specs_under(&root).iter().map(entry).collect();
    let list = Path::new(&env::var_os("OUT_DIR").expect("cargo sets it")).join("experiments.rs");
    fs::write(list, format!("&[\n{entries}]")).expect("the build folder is writable");
    println!("cargo::rerun-if-changed=experiments");
}

fn specs_under(dir: &Path) -> Vec<PathBuf> {
    let files = fs::read_dir(dir).unwrap_or_else(|cause| panic!("{}: {cause}", dir.display()));
    let mut paths: Vec<_> = files.flatten().map(|file| file.path()).collect();
    paths.sort();
    let specs = |path: PathBuf| match path.extension() {
        _ if path.is_dir() => specs_under(&path),
        Some(extension) if extension == "yaml" => vec![path],
        _ => Vec::new(),
    };
    paths.into_iter().flat_map(specs).collect()
}
