//! Compression and archives.

use std::io::{Cursor, Read, Write};

use super::{Bench, gzip, spell};

const EDGES: &[u8] = b"1 2\n2 3\n";
const GRAPH: &str = "1>2 2>3";

fn all(mut reader: impl Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).unwrap();
    bytes
}

type Compress = fn(&[u8]) -> Vec<u8>;

pub(super) const CODECS: [Compress; 4] = [
    |bytes| gzip(bytes),
    |bytes| all(bzip2::read::BzEncoder::new(bytes, bzip2::Compression::fast())),
    |bytes| all(liblzma::read::XzEncoder::new(bytes, 0)),
    |bytes| zstd::encode_all(bytes, 1).unwrap(),
];

pub(super) fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        writer.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(content).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

pub(super) fn tar(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = Vec::new();
    for (name, content) in members {
        let mut header = [0; 512];
        let size = format!("{:011o}", content.len());
        for (at, text) in [(0, *name), (124, &size), (148, "        0"), (257, "ustar")] {
            header[at..at + text.len()].copy_from_slice(text.as_bytes());
        }
        let sum: u32 = header.iter().map(|&byte| u32::from(byte)).sum();
        header[148..155].copy_from_slice(format!("{sum:06o}\0").as_bytes());
        archive.extend(header.iter().chain(*content));
        archive.resize(archive.len().next_multiple_of(512), 0);
    }
    [archive, vec![0; 1024]].concat()
}

#[test]
fn compression_is_told_by_content_and_read_to_its_last_member() {
    let bench = Bench::new();
    for compress in CODECS {
        bench.expect("g.txt", [compress(&EDGES[..5]), compress(&EDGES[5..])].concat(), GRAPH);
        bench.expect("g.txt", gzip(compress(EDGES)), GRAPH);
    }
    bench.expect("g.txt.gz", EDGES, GRAPH);
}

#[test]
fn a_download_cut_off_anywhere_is_refused() {
    let bench = Bench::new();
    for whole in CODECS.map(|compress| compress(EDGES)).into_iter().chain([zip(&[("g", EDGES)])]) {
        (10..whole.len())
            .step_by(3)
            .for_each(|len| bench.refuse("g.txt", &whole[..len], "cut off"));
    }
    bench.refuse("g.tar", &tar(&[("g", EDGES)])[..516], "cut off");
}

#[test]
fn the_graph_is_found_in_an_archive() {
    let bench = Bench::new();
    for pack in [zip, |members: &[(&str, &[u8])]| gzip(tar(members))] {
        let with_litter =
            [("README.txt", &b"x"[..]), ("../d/g.txt.gz", &gzip(EDGES)), ("__MACOSX/._g", b"\0")];
        bench.expect("a", pack(&with_litter), GRAPH);
        bench.expect("a", pack(&[("d/g.v", b"1\n2\n3\n4\n"), ("d/g.e", EDGES)]), "1>2 2>3 4");
        let two = pack(&[("d/x.txt", b"8 9\n"), ("d/y.txt", EDGES)]);
        bench.refuse("a", &two, "--member; it holds d/x.txt, d/y.txt");
        bench.expect("a member=y.txt", &two, GRAPH);
        bench.refuse("a", pack(&[("g.txt", b"1 2\n3\n")]), "a/g.txt: line 2");
    }
    bench.refuse("g.docx", zip(&[("[Content_Types].xml", b"")]), "save it as CSV");
}

#[test]
fn the_parts_of_a_table_are_read_as_one() {
    let bench = Bench::new();
    for folder in ["d/day=1", "d/day=2", "hive", "keyed/src=1"] {
        std::fs::create_dir_all(bench.path(folder)).unwrap();
    }
    bench.write("d/_SUCCESS", "");
    bench.write("d/day=1/part-00000-a.csv", "");
    bench.write("d/day=1/part-00001-a.csv", "_c0,_c1\n1,2");
    bench.write("d/day=2/part-00000-a.csv.gz", gzip("_c0,_c1\n2,3\n"));
    assert_eq!(spell(&bench.store("d").unwrap()), GRAPH);
    bench.write("d/day=2/part-00001-a.csv", "_c0,_c1\n3,4\n4,x\n");
    let fault = |request| bench.store(request).unwrap_err().message;
    assert!(fault("d").contains("day=2/part-00001-a.csv: line 3: a vertex id"), "{}", fault("d"));
    std::fs::create_dir(bench.path("d/_delta_log")).unwrap();
    assert!(fault("d").contains("Delta"));
    bench.write("keyed/src=1/part-0.csv", "dst,km\n2,5\n");
    assert!(fault("keyed").contains("partitioned by `src`"));
    bench.write("hive/000000_0", "1\x012\n");
    bench.write("hive/000001_0", "2\x013\n");
    assert_eq!(spell(&bench.store("hive").unwrap()), GRAPH);
    bench.expect("a", zip(&[("t/part-0.csv", b"1,2\n"), ("t/part-1.csv", b"2,3\n")]), GRAPH);
    bench.refuse(
        "a",
        zip(&[("t/part-0.csv", b"1,2\n"), ("u/part-0.csv", b"2,3\n")]),
        "several tables",
    );
}

#[test]
fn a_choice_among_a_folders_files_is_said() {
    let bench = Bench::new();
    let notes = |request: &str| bench.store(request).unwrap().notes().concat();
    std::fs::create_dir(bench.path("d")).unwrap();
    bench.write("d/g.el", EDGES);
    bench.write("d/README", "words");
    assert_eq!(notes("d"), "");
    bench.write("d/other.txt", "8 9\n");
    assert_eq!(notes("d"), "g.el is read as the graph; --member picks another file");
    assert_eq!(notes("d/g.el"), "");
    assert_eq!(notes("d member=g.el"), "");
}
