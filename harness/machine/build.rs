//! Tells the crate how far it is optimised, which Cargo gives only to build scripts.

fn main() {
    let level = std::env::var("OPT_LEVEL").expect("Cargo sets it");
    println!("cargo::rustc-env=OPT_LEVEL={level}");
    println!("cargo::rerun-if-changed=build.rs");
}
