//! Seeded damage to sound files: every reader refuses the result or gives a valid graph of a size
//! that the file accounts for.

use cachewalk_engines::random::{below, hash};

use super::containers::{CODECS, tar, zip};
use super::{Bench, fixture, formats};
use crate::dataset::write::{self, TARGETS};
use crate::error::Exit;

const INSERTS: [&[u8]; 12] = [
    b"\n",
    b" ",
    b"\"",
    b",",
    b"-",
    b"0",
    b"\0",
    b"#",
    b"\xff\xff\xff\xff\xff\xff\xff\x7f",
    b"4000000000",
    b"18446744073709551615",
    b"nan",
];

/// Many trials by hand: `CACHEWALK_MUTATIONS=5000 cargo test damage`.
fn trials() -> u64 {
    std::env::var("CACHEWALK_MUTATIONS").map_or(60, |count| count.parse().unwrap())
}

fn mutate(mut bytes: Vec<u8>, seed: u64) -> Vec<u8> {
    for step in (0..=below(seed, 0, 3)).map(|step| 4 * step + 1) {
        // Headers matter most, so half of the changes go near the start.
        let reach = if hash(seed, step) % 2 == 0 { bytes.len().min(48) } else { bytes.len() };
        let at = below(seed, step + 1, reach as u64) as usize;
        let (choice, end) = (hash(seed, step + 2) as usize, bytes.len().min(at + 8));
        let insert = INSERTS[choice % INSERTS.len()];
        match below(seed, step + 3, 6) {
            0 => bytes.truncate(at),
            1 => drop(bytes.drain(at..end.min(at + 1 + choice % 8))),
            2 => drop(bytes.splice(at..at, insert.iter().copied())),
            3 => drop(bytes.splice(at..end.min(at + insert.len()), insert.iter().copied())),
            _ => bytes.get_mut(at).into_iter().for_each(|byte| *byte ^= 1 << (choice % 8)),
        }
    }
    bytes
}

fn survive(bench: &Bench, name: &str, sound: &[u8]) {
    assert!(bench.read(name, sound).is_ok(), "{name}");
    for trial in 0..trials() {
        match bench.read(name, mutate(sound.to_vec(), hash(trial, sound.len() as u64))) {
            Ok(stored) => {
                assert!(
                    stored.load().unwrap().shape().arcs <= 8 * sound.len() as u64,
                    "{name} {trial}"
                );
                assert_eq!(stored.ids().unwrap().len(), stored.shape().vertices);
                bench.cache.remove(stored.path()).unwrap();
            }
            Err(error) => assert_eq!(error.exit, Exit::BadInput, "{name} {trial}: {error}"),
        }
    }
    bench.write(name, sound);
}

#[test]
fn damaged_text_and_gap_files_never_panic() {
    for target in TARGETS {
        let (bench, name) = (Bench::new(), target.file_name("g"));
        let stored = bench.store("urand:scale=3,degree=2 weights=1..19").unwrap();
        write::save(&stored, &stored.ids().unwrap(), target, &bench.path(&name)).unwrap();
        survive(&bench, &name, &std::fs::read(bench.path(&name)).unwrap());
    }
    let table = "A title\nuser;item;rating;note\n\"a\";b;0,5;\"x\ny\"\nc;'d';1.234,5;\n";
    survive(&Bench::new(), "g.csv", table.as_bytes());
}

#[test]
fn damaged_containers_never_panic() {
    let (bench, edges) = (Bench::new(), b"1 2\n2 3\n");
    let packed = CODECS.map(|compress| compress(edges));
    for sound in packed.into_iter().chain([zip(&[("g", edges)]), tar(&[("g", edges)])]) {
        survive(&bench, "g", &sound);
    }
    survive(&bench, "g.parquet", &std::fs::read(fixture("numbers.parquet")).unwrap());
}

#[test]
fn damaged_webgraph_files_never_panic() {
    let (bench, (bytes, properties)) = (Bench::new(), formats::webgraph());
    bench.write("g.properties", properties);
    survive(&bench, "g.graph", &bytes);
    survive(&bench, "g.properties", properties.as_bytes());
}
