//! Seeded damage to sound files: every reader refuses the result or gives a valid graph of a size
//! that the file accounts for, without a panic, a hang or a large allocation.

use std::time::Duration;

use cachewalk_base::error::Exit;
use cachewalk_engines::random::{below, hash};

use super::containers::{CODECS, tar, zip};
use super::watch::{in_own_process, peak_bytes};
use super::{Bench, fixture, formats};
use crate::write::{self, TARGETS};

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

/// Far more than the readers' buffers, and far less than a count in the billions would take.
const MAX_BYTES: usize = 256 << 20;
/// A header may declare isolated vertices, within a limit.
const BYTES_PER_VERTEX: usize = 64;

/// Many trials by hand: `CACHEWALK_MUTATIONS=5000 cargo test damage`.
fn trials() -> u64 {
    std::env::var("CACHEWALK_MUTATIONS").map_or(60, |count| count.parse().unwrap())
}

fn mutate(mut bytes: Vec<u8>, seed: u64) -> Vec<u8> {
    for step in (0..=below(seed, 0, 3)).map(|step| 4 * step + 1) {
        // Headers matter most, so half of the changes go near the start.
        let reach =
            if hash(seed, step).is_multiple_of(2) { bytes.len().min(48) } else { bytes.len() };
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

/// Copies in which one of the first numbers, where the counts are, claims billions.
fn inflated(sound: &[u8]) -> Vec<Vec<u8>> {
    let (mut copies, mut at) = (Vec::new(), 0);
    for run in sound.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        if run[0].is_ascii_digit() && copies.len() < 8 {
            copies.push([&sound[..at], &b"4000000000"[..], &sound[at + run.len()..]].concat());
        }
        at += run.len();
    }
    copies
}

fn survive(bench: &Bench, name: &str, sound: &[u8]) {
    assert!(bench.read(name, sound).is_ok(), "{name}");
    let mutated =
        (0..trials()).map(|trial| mutate(sound.to_vec(), hash(trial, sound.len() as u64)));
    for (trial, damaged) in mutated.chain(inflated(sound)).enumerate() {
        // After a hang or an abort, the last of these lines names the cause.
        eprintln!("{name} {trial}");
        let (result, bytes) = peak_bytes(|| bench.read(name, damaged));
        let vertices = result.as_ref().map_or(0, |stored| stored.shape().vertices);
        assert!(bytes < MAX_BYTES + BYTES_PER_VERTEX * vertices, "{name} {trial}: {bytes} bytes");
        match result {
            Ok(stored) => {
                assert!(
                    stored.load().unwrap().shape().arcs <= 8 * sound.len() as u64,
                    "{name} {trial}"
                );
                assert_eq!(stored.ids().unwrap().len(), vertices);
                std::fs::remove_dir_all(stored.path()).unwrap();
            }
            Err(error) => assert_eq!(error.exit, Exit::BadInput, "{name} {trial}: {error}"),
        }
    }
    bench.write(name, sound);
}

#[test]
fn no_reader_panics_hangs_or_over_allocates() {
    let name = "tests::damage::no_reader_panics_hangs_or_over_allocates";
    // A trial of every format takes a fraction of a second, so only a hang uses this up.
    let patience = Duration::from_secs(300 + 10 * trials());
    in_own_process(name, patience, || {
        let (_buffer, bytes) = peak_bytes(|| std::hint::black_box(vec![0u8; 2 << 20]));
        assert!(bytes > 1 << 20, "allocations are not counted");
        text_and_gap_files();
        containers();
        webgraph_files();
        saved_files();
    });
}

fn text_and_gap_files() {
    for target in TARGETS {
        let (bench, name) = (Bench::new(), target.file_name("g"));
        let stored = bench.store("urand:scale=3,degree=2 weights=1..19").unwrap();
        write::save(&stored, target, &bench.path(&name), None).unwrap();
        survive(&bench, &name, &std::fs::read(bench.path(&name)).unwrap());
    }
    let table = "A title\nuser;item;rating;note\n\"a\";b;0,5;\"x\ny\"\nc;'d';1.234,5;\n";
    survive(&Bench::new(), "g.csv", table.as_bytes());
}

fn containers() {
    let (bench, edges) = (Bench::new(), b"1 2\n2 3\n");
    let packed = CODECS.map(|compress| compress(edges));
    for sound in packed.into_iter().chain([zip(&[("g", edges)]), tar(&[("g", edges)])]) {
        survive(&bench, "g", &sound);
    }
    survive(&bench, "g.parquet", &std::fs::read(fixture("numbers.parquet")).unwrap());
}

/// One file of each format that people's tools save.
fn saved_files() {
    let names = "apoc-all.csv csr.npz decimal.parquet dense.mtx edge_index.txt edges.feather \
                 edges.xlsx galois.gr gbbs.bin igraph.lgl leda.gw matrix-labelled.csv \
                 networkx.gexf networkx.gml networkx.graphml networkx.net node-link.json \
                 nx-length.edgelist pairs.npy pydot.dot two-columns.gdf";
    for name in names.split(' ') {
        survive(&Bench::new(), name, &std::fs::read(fixture("as-saved").join(name)).unwrap());
    }
}

fn webgraph_files() {
    let (bench, (bytes, properties)) = (Bench::new(), formats::webgraph());
    bench.write("g.properties", properties);
    survive(&bench, "g.graph", &bytes);
    survive(&bench, "g.properties", properties.as_bytes());
}
