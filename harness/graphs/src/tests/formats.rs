//! The structured formats, from files written by hand.

use super::{Bench, fixture, spell};

#[test]
fn each_format_is_told_by_its_content() {
    let bench = Bench::new();
    for (format, text, graph) in [
        ("dimacs", "c x\np sp 4 2\na 1 2 7\nc y\na 3 1 0\n", "1>2=7 3>1=0 4"),
        ("dimacs", "p tw 3 1\n2 1\n", "1-2 3"),
        ("dimacs", "p edge 2 1\ne 1 2\n", "1-2"),
        ("dimacs", "p sp 1 0\n", "1"),
        ("mtx", "%%MatrixMarket matrix coordinate pattern symmetric\n% x\n3 3 1\n2 1\n", "1-2 3"),
        (
            "mtx",
            "%%MatrixMarket MATRIX Coordinate Real General\n2 2 2\n1 1 5\n2 1 -.5\n",
            "2>1=-0.5",
        ),
        (
            "mtx",
            "%%MatrixMarket matrix coordinate integer skew-symmetric\n2 2 1\n2 1 3\n",
            "1>2=-3 2>1=3",
        ),
        (
            "mtx",
            "%%MatrixMarket matrix coordinate integer general\n1 2 1\n1 1 3\n",
            "row:1-column:1=3 column:2",
        ),
        ("mtx", "%%MatrixMarket matrix array real general\n2 2\n0\n3\n0\n0\n", "2>1=3"),
        (
            "mtx",
            "%%MatrixMarket matrix array integer symmetric\n3 3\n0\n0\n1\n0\n1\n0\n",
            "1-3 2-3",
        ),
        (
            "mtx",
            "%%MatrixMarket matrix array real skew-symmetric\n3 3\n0\n0\n1\n",
            "2>3=-1 3>2=1 1",
        ),
        ("mtx", "%%MatrixMarket matrix coordinate complex hermitian\n2 2 1\n2 1 1E1 0\n", "1-2=10"),
        ("metis", "% x\n4 2\n3\n\n1 4\n3\n", "1-3 3-4 2"),
        ("metis", "3 1\n2\n1\n", "1-2 3"),
        ("metis", "2 1 001\n2 9\n1 9\n", "1-2=9"),
        ("metis", "3 1 111 2\n1 5 5 2 9\n1 6 6 1 9\n1 7 7\n", "1-2=9 3"),
        ("konect", "% asym posweighted\n% 1 3 3\n1 2 4 1700000000\n", "1>2=4 3"),
        ("konect", "% sym unweighted\n2 1 1 1700000000\n", "1-2"),
        ("konect", "% bip unweighted\n% 1 1 2\n1 1\n", "left:1-right:1 right:2"),
        ("ligra", "AdjacencyGraph\n3\n2\n0\n2\n2\n1\n2\n", "0>1 0>2"),
        ("ligra", "WeightedAdjacencyGraph 3 2  0 1 2\n1 0 8 9", "0>1=8 1>0=9 2"),
        ("adjacency", "1 2 3 4\n2 3\n3 1 2\n9\n", "1>2 1>3 1>4 2>3 3>1 3>2 9"),
        ("edges", "2 1\n1 2\n", "1>2 2>1"),
    ] {
        assert_eq!(bench.expect("data", text, graph).format(), format, "{text}");
        bench.expect("data", format!("\u{feff}{}", text.replace('\n', " \r\n")), graph);
    }
}

#[test]
fn content_comes_before_the_name_and_the_flag_before_both() {
    let bench = Bench::new();
    bench.expect("g.mtx", "p tw 2 1\n1 2\n", "1-2");
    bench.expect("g.gr", "1 2\n2 3\n", "1>2 2>3");
    bench.expect("g.graph", "0 1\n1 2\n", "0>1 1>2");
    bench.expect("g.adjlist", "a b c\nb c a\n", "a>b a>c b>a b>c");
    bench.expect("g.txt format=adjacency", "1: 2 3\n2: 3 1\n", "1>2 1>3 2>1 2>3");
    let triangle = "3 3\n2 3\n1 3\n1 2\n";
    bench.expect("g.txt", triangle, "1-2 1-3 2-3");
    bench.expect("g.txt format=edges", triangle, "1>2 1>3 2>3");
    bench.refuse("g.txt columns=2,1", "p tw 2 1\n1 2\n", "--columns does not apply");
    bench.refuse("out.g columns=1,2", "% bip posweighted\n1 1 3\n", "--columns does not apply");
}

#[test]
fn a_file_that_breaks_its_own_header_is_refused() {
    let (bench, banner) = (Bench::new(), "%%MatrixMarket matrix coordinate real general\n");
    for (name, text, cause) in [
        ("g.gr", "p sp 2 2\na 1 2 1\n", "line 1: the header declares 2 edges, but the file has 1"),
        ("g.gr", "p tw 2 1\n1 2\n2 1\n", "declares 1 edges, but the file has 2"),
        ("g.gr", "p sp 2 1\na 0 2 1\n", "line 2: vertex 0 is outside"),
        ("g.gr", "p sp 2 1\na 1 3 1\n", "line 2: vertex 3 is outside"),
        ("g.gr", "p sp 2 2\na 1 2 1\na 2 1", "line 3: the weight is missing"),
        ("g.gr", "p edge 3 2\na 1 2\ne 2 3\n", "line 3: `a` lines"),
        ("g.gr", "p edge 3 2\ne 1 2\na 2 3\n", "line 3: `a` lines"),
        ("g.gr", "a 1 2 1\na 2 1 1\n", "line 1: the `p` line must come first"),
        ("g.gr", "p sp 4000000000 1\na 1 2 1\n", "line 1: 4000000000 vertices"),
        ("g.gr", "p sp 5000000000 5000000000\n", "exceed the limit"),
        ("g.gr", "p sp 4000000000 9000000000000\na 1 2 1\n", "but the file has 1"),
        ("g.mtx", &format!("{banner}2 2 2\n1 2 1\n"), "line 2: the header declares 2 entries"),
        ("g.mtx", &format!("{banner}2 2 1\n0 2 1\n"), "line 3: vertex 0"),
        ("g.mtx", &format!("{banner}2 2 1\n1 2 x\n"), "line 3: the weight"),
        ("g.mtx", "%%MatrixMarket matrix array real general\n2 2\n1\n", "declares 4 entries"),
        ("g.mtx", "%%MatrixMarket matrix array real general\n1 1\n1\n1\n", "the file has 2"),
        (
            "g.mtx",
            "%%MatrixMarket matrix coordinate complex general\n2 2 1\n1 2 3 4\n",
            "line 3: this complex",
        ),
        ("g.mtx", "2 2 1\n1 2 1\n", "--format mtx"),
        ("g.graph", "5 3\n2 3\n1\n", "declares 5 vertices"),
        ("g.graph", "3 3\n2 3\n1\n1\n", "declares 3 edges, but the file has 2"),
        ("g.graph", "2 1\n2\n1\n1 2\n", "line 4"),
        ("g.graph", "3 2\n2 3\n1\n2\n", "an edge of vertex 1 is not listed alike"),
        ("g.graph", "2 1 1\n2 5\n1 6\n", "not listed alike"),
        ("g.graph", "3 2\n2 3\n0\n1\n", "line 3: vertex 0"),
        ("g.graph", "4000000000 1\n2\n1\n", "declares 4000000000 vertices"),
        ("out.g", "% sym unweighted\n% 2 2 2\n1 2\n", "line 2: the header declares 2 edges"),
        ("g.adj", "AdjacencyGraph\n3\n2\n0\n2\n1\n1\n2\n", "line 6: the offsets run backwards"),
        ("g.adj", "AdjacencyGraph\n2\n1\n0\n1\n2\n", "line 6: vertex 2 is outside"),
        ("g.adj", "AdjacencyGraph\n2\n1\n0\n1\n1\n0\n", "line 7: there is more"),
        ("g.adj", "WeightedAdjacencyGraph\n2\n1\n0\n1\n1\n", "cut off"),
        ("g.adj", "AdjacencyGraph\n4000000000\n9000000000000\n0\n", "cut off"),
    ] {
        bench.refuse(name, text, cause);
    }
}

#[test]
fn konect_weights_that_first_appear_far_into_the_file_are_noticed() {
    let bench = Bench::new();
    let notes = |weighting: &str, row: &str| {
        let text = format!("% asym {weighting}\n{}2 3 5\n2 3 6\n", row.repeat(70_000));
        bench.expect("out.g", text, "1>2 2>3").notes().concat()
    };
    assert!(notes("posweighted", "1 2\n").contains("line 70002 has a weight"));
    assert!(notes("positive", "1 2 1\n").contains("line 70002 has a weight"));
    assert_eq!(notes("unweighted", "1 2\n"), "");
}

/// An undirected graph in GAP's form.
fn gap(vertices: u64, offsets: &[u64], targets: &[u32]) -> Vec<u8> {
    let counts = [targets.len() as u64, vertices];
    [
        &[0],
        bytemuck::cast_slice(&counts),
        bytemuck::cast_slice(offsets),
        bytemuck::cast_slice(targets),
    ]
    .concat()
}

#[test]
fn gap_files_are_checked_throughout() {
    let bench = Bench::new();
    let sound = gap(3, &[0, 1, 2, 2], &[1, 0]);
    bench.expect("data", &sound, "0-1 2");
    bench.expect("data.gz", super::gzip(&sound), "0-1 2");
    bench.refuse("g.sg", &sound[..sound.len() - 1], "cut off");
    bench.refuse("g.wsg", &sound, "cut off");
    bench.refuse("g.sg", gap(3, &[0, 2, 1, 2], &[1, 0]), "byte 33: the offsets run backwards");
    bench.refuse("g.sg", gap(3, &[0, 1, 2, 2], &[1, 3]), "vertex 3 is outside");
    bench.refuse("g.sg", gap(3, &[0, 1, 2, 2], &[1, 2]), "not listed alike");
    bench.refuse("g.sg", gap(u64::MAX, &[0], &[]), "cut off");
}

/// 64-bit words, and then 32-bit ones.
fn words(long: &[u64], short: &[u32]) -> Vec<u8> {
    [bytemuck::cast_slice::<_, u8>(long), bytemuck::cast_slice(short)].concat()
}

#[test]
fn galois_files_are_read_with_weights_of_each_type() {
    let bench = Bench::new();
    let narrow = |bytes, rest: &[u32]| words(&[1, bytes, 3, 1, 0, 1, 1], rest);
    bench.expect("g", narrow(0, &[2]), "1>2 0");
    bench.expect("g", narrow(0, &[2, 0]), "1>2 0");
    bench.expect("g", narrow(4, &[2, 0, 7]), "1>2=7 0");
    bench.expect("g", narrow(4, &[2, 0, -7i32 as u32]), "1>2=-7 0");
    bench.settle("g", narrow(4, &[2, 0, 2.5f32.to_bits()]), "format=galois-float", "1>2=2.5 0");
    bench.settle(
        "g",
        narrow(4, &[2, 0, 3_000_000_000]),
        "format=galois-integer",
        "1>2=3000000000 0",
    );
    bench.expect("g", words(&[2, 8, 2, 1, 1, 1, 1, 0.5f64.to_bits()], &[]), "0>1=0.5");
    bench.refuse("g", narrow(4, &[2, 0]), "cut off");
    bench.refuse("g", narrow(0, &[3]), "vertex 3 is outside");
    bench.refuse("g", narrow(12, &[2, 0, 0, 0, 0]), "12 bytes of data");
}

#[test]
fn gbbs_files_are_read_with_or_without_their_reverse() {
    let bench = Bench::new();
    let (forward, reverse) =
        (words(&[3, 1, 60, 0, 0, 1, 1], &[2]), words(&[3, 1, 60, 0, 0, 0, 1], &[1]));
    bench.expect("g", &forward, "1>2 0");
    bench.expect("g", [&forward[..], &reverse].concat(), "1>2 0");
    bench.refuse("g", forward.repeat(2), "not listed alike");
    bench.refuse("g", &forward[..58], "cut off");
    bench.refuse("g", words(&[3, 1, 64, 0, 0, 1, 1], &[2, 1]), "has weights");
}

#[test]
fn any_file_of_a_graphalytics_set_gives_the_graph() {
    let bench = Bench::new();
    bench.write("g.v", "1\n5\n9\n");
    bench.expect("g.e", "5 1 0.5\n", "5>1=0.5 9");
    bench.write("g.properties", "graph.x.directed = false\ngraph.x.meta.edges = 1\n");
    for name in ["g.e", "g.v", "g.properties", "g", "."] {
        assert_eq!(spell(&bench.store(name).unwrap()), "1-5=0.5 9");
    }
    bench.refuse("g.e", "5 2 0.5\n", "line 1: vertex 2 is not in the vertex file");
    bench.refuse("g.e", "5 1 0.5\n5 9 1\n", "declare 1 edges, but there are 2");
}

/// Seven vertices in the BV format, and their properties.
pub(super) fn webgraph() -> (Vec<u8>, &'static str) {
    let bits = [
        // Vertex 0: degree 4, no reference, one interval from 1 of length 3, then the residual 6.
        "00101 1 010 011 010 0100101",
        // Vertex 1: degree 3; of vertex 0's row skip one, copy two and skip the rest; the residual 0.
        "00100 01 00100 1 1 010 1 1010",
        "1 1 1 1 1",
    ];
    let bits: Vec<_> = bits.concat().bytes().filter(|&bit| bit != b' ').collect();
    let byte =
        |bits: &[u8]| bits.iter().zip((0..8).rev()).map(|(bit, shift)| (bit - b'0') << shift).sum();
    (
        bits.chunks(8).map(byte).collect(),
        "nodes=7\narcs=7\nwindowsize=7\nminintervallength=2\nzetak=3\n",
    )
}

#[test]
fn webgraph_copies_intervals_and_residuals_are_decoded() {
    let (bench, (bytes, properties)) = (Bench::new(), webgraph());
    bench.refuse("g.graph", [&bytes[..], &[0]].concat(), "needs its .properties file");
    bench.write("g.properties", properties);
    bench.expect("g.graph", &bytes, "0>1 0>2 0>3 0>6 1>0 1>2 1>3 4 5");
    bench.refuse("g.graph", &bytes[..4], "at vertex 1: the file ends");
    bench.write("g.properties", properties.replace("arcs=7", "arcs=8"));
    bench.refuse("g.graph", &bytes, "declare 8 arcs, but there are 7");
}

/// The fixtures were written by pyarrow, in row groups of two rows.
#[test]
fn parquet_columns_are_found_by_name() {
    let (bench, read) = (Bench::new(), |name| std::fs::read(fixture(name)).unwrap());
    bench.expect("data", read("numbers.parquet"), "1>2=0.5 2>30=4 30>1=1");
    bench.expect("data columns=src,dst", read("numbers.parquet"), "1>2 2>30 30>1");
    bench.expect("data", read("labels.parquet"), "ann>bo bo>cy cy>ann");
    bench.refuse("g.parquet", read("null.parquet"), "row 3: a vertex id is missing");
    let dropped = bench.read("g.parquet missing=drop", read("null.parquet")).unwrap();
    assert_eq!((dropped.shape().edges(), dropped.cleaning().rows), (2, 1));
    bench.refuse("g.parquet", &read("numbers.parquet")[..300], "cut off");
}
