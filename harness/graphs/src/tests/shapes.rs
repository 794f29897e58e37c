//! Tables whose first row is no edge, whose first columns are not the ends, or which are no edge
//! list at all: each kind on seeded graphs, with several kinds of label and separator.

use std::collections::BTreeSet;

use cachewalk_base::error::Exit;
use cachewalk_engines::random::below;

use super::{Bench, spell};

const TREES: [&str; 14] = [
    "alder", "birch", "cedar", "elm", "fir", "hazel", "larch", "maple", "oak", "pine", "rowan",
    "spruce", "teak", "yew",
];

/// A seeded graph in which every vertex has an edge, and how to write it.
struct Case {
    labels: Vec<String>,
    edges: Vec<(usize, usize, u64)>,
    separator: &'static str,
}

impl Case {
    /// Even seeds have text labels, and odd ones numbers.
    fn new(seed: u64) -> Self {
        let count = 9 + below(seed, 0, 6) as usize;
        let label = |v: usize| match seed % 2 {
            0 => TREES[v].to_owned(),
            _ => (100 + 37 * v as u64 + below(seed, v as u64, 30)).to_string(),
        };
        let pick = |draw| below(seed, draw, count as u64) as usize;
        let drawn = (0..12).map(|i| (pick(100 + i), pick(200 + i))).filter(|(u, v)| u != v);
        let pairs: BTreeSet<_> = (0..count).map(|v| (v, (v + 3) % count)).chain(drawn).collect();
        let mut edges: Vec<_> = pairs
            .into_iter()
            .zip(300..)
            .map(|((u, v), draw)| (u, v, 2 + below(seed, draw, 40)))
            .collect();
        edges.sort_by_key(|&(u, v, _)| below(seed, (1000 + 20 * u + v) as u64, 1 << 30));
        Self {
            labels: (0..count).map(label).collect(),
            edges,
            separator: [",", "\t", ";", " "][seed as usize / 2 % 4],
        }
    }

    /// A header, and a row for each edge: `U`, `V` and `W` stand for its ends and weight, `I` for
    /// its number, `T` for a time and `R` for a relation.
    fn table(&self, header: &str, row: &str) -> String {
        let line = |(index, &(u, v, weight)): (usize, &(usize, usize, u64))| {
            let field = |mark: char| match mark {
                'U' => self.labels[u].clone(),
                'V' => self.labels[v].clone(),
                'W' => weight.to_string(),
                'I' => (index + 1).to_string(),
                'T' => (1_700_000_000 + 20 * index).to_string(),
                'R' => ["shades", "outlives"][index % 2].to_owned(),
                other => other.to_string(),
            };
            row.chars().map(field).collect::<String>() + "\n"
        };
        (header.to_owned() + &self.edges.iter().enumerate().map(line).collect::<String>())
            .replace(',', self.separator)
    }

    fn matrix(&self, corner: Option<&str>, has_row_labels: bool) -> String {
        let row = |u: usize| {
            let cell = |v| {
                self.edges
                    .iter()
                    .find(|edge| (edge.0, edge.1) == (u, v))
                    .map_or(0, |edge| edge.2)
                    .to_string()
            };
            let label = has_row_labels.then(|| self.labels[u].clone());
            label.into_iter().chain((0..self.labels.len()).map(cell)).collect::<Vec<_>>().join(",")
                + "\n"
        };
        let header =
            corner.map_or(String::new(), |corner| format!("{corner}{}\n", self.labels.join(",")));
        (header + &(0..self.labels.len()).map(row).collect::<String>()).replace(',', self.separator)
    }

    fn truth(&self, bench: &Bench, weighted: bool) -> String {
        spell(
            &bench
                .read("truth.wel", self.table("", if weighted { "U,V,W" } else { "U,V" }))
                .unwrap(),
        )
    }
}

fn each_case(test: impl Fn(&Bench, Case)) {
    let bench = Bench::new();
    (0..16).for_each(|seed| test(&bench, Case::new(seed)));
}

#[test]
fn headers_and_extra_columns_are_plain_where_their_names_or_values_tell() {
    each_case(|bench, case| {
        for (header, row) in [
            ("u,v\n", "U,V"),
            ("v,u\n", "V,U"),
            ("a,b\n", "U,V"),
            ("from,to,weight\n-,-,km\n", "U,V,W"),
            ("# from to weight\n-,-,-\n", "U,V,W"),
            ("_c0,_c1\n", "U,V"),
            ("V1,V2,V3\n", "U,V,W"),
            ("column0,column1\n", "U,V"),
            ("\"from\",\"to\"\n", "\"I\",U,V"),
            ("\"V1\",\"V2\",\"weight\"\n", "\"I\",U,V,W"),
            ("source,target\n", "I,U,V"),
            ("X,V1,V2\n", "I,U,V"),
            ("X,from,to\n", "I,U,V"),
            ("LINK,A,B,cost\n", "I,U,V,W"),
            ("t,i,j\n", "T,U,V"),
            ("from,to,seen\n", "U,V,T"),
            ("subject,predicate,object\n", "U,R,V"),
            ("head,relation,tail\n", "U,R,V"),
            ("", "2024-05-01,U,V,W"),
            ("", "U,V,R"),
        ] {
            bench.expect("g.txt", case.table(header, row), &case.truth(bench, row.contains('W')));
        }
    });
}

#[test]
fn an_ambiguous_table_is_read_rightly_or_refused_with_the_flag_that_settles_it() {
    each_case(|bench, case| {
        for (header, row, setting) in [
            ("0,1\n", "U,V", "header=true"),
            ("0,1,2\n", "U,V,W", "header=true"),
            ("wer,wen\n", "U,V", "header=true"),
            ("", "I,U,V", "columns=2,3"),
            ("", "I0,U,V,W", "columns=2,3,4"),
            ("", "eI,U,V", "columns=2,3"),
            ("", "T,U,V", "columns=2,3"),
            ("", "T000,U,V", "columns=2,3"),
            ("", "T.5,U,V", "columns=2,3"),
            ("", "U,V,T", "columns=1,2"),
            ("", "U,R,V", "columns=1,3"),
            ("", "U,W.5,V", "columns=1,3"),
            ("nummer,von,nach\n", "I,U,V", "columns=2,3"),
        ] {
            let (text, truth) = (case.table(header, row), case.truth(bench, row.ends_with('W')));
            match bench.read("g.txt", &text) {
                Ok(stored) => assert_eq!(spell(&stored), truth, "{text}"),
                Err(_) => drop(bench.settle("g.txt", &text, setting, &truth)),
            }
        }
    });
}

#[test]
fn plain_edge_lists_are_not_second_guessed() {
    each_case(|bench, mut case| {
        case.edges.sort_unstable();
        for first in [0, 1_500_000_000] {
            case.labels = (first..).take(case.labels.len()).map(|id: u64| id.to_string()).collect();
            bench.expect("g.txt", case.table("", "U,V"), &case.truth(bench, false));
            bench.expect("g.txt", case.table("", "U,V,W"), &case.truth(bench, true));
        }
    });
    let bench = Bench::new();
    let path: String = (0..20).map(|v| format!("{v} {} {}\n", v + 1, 3 + v * 7 % 19)).collect();
    assert!(spell(&bench.read("g.txt", path).unwrap()).starts_with("0>1=3 1>2=10"));
    bench.expect("g.csv", "u,v\nb,c\nc,d\n", "b>c c>d u>v");
    bench.expect("g.csv", "0,1\n2,3\n4,5\n6,7\n8,9\n", "0>1 2>3 4>5 6>7 8>9");
    bench.expect("g.txt", "1 2 5 9\n2 3 6 9\n3 4 7 9\n4 1 8 9\n", "1>2=5 2>3=6 3>4=7 4>1=8");
    bench.settle(
        "g.csv",
        "employee,manager\nann,di\nbo,di\ncy,ed\nfay,ed\n",
        "header=true",
        "ann>di bo>di cy>ed fay>ed",
    );
}

#[test]
fn adjacency_matrices_are_read_from_row_to_column() {
    each_case(|bench, mut case| {
        let truth = case.truth(bench, true);
        for corner in [",", "name,", ""] {
            assert_eq!(
                bench.expect("g.txt", case.matrix(Some(corner), true), &truth).format(),
                "matrix"
            );
        }
        bench.expect("g.txt", case.matrix(Some(""), false), &truth);
        bench.expect("g.txt", case.matrix(None, true), &truth);
        case.labels = (0..case.labels.len()).map(|v| v.to_string()).collect();
        let bare = case.matrix(None, false);
        bench.expect("g.txt", &bare, &case.truth(bench, true));
        let cut = bench.read("g.txt", &bare[..bare.trim_end().rfind('\n').unwrap()]);
        assert_eq!(cut.unwrap_err().exit, Exit::BadInput);
    });
    let bench = Bench::new();
    bench.expect("g.csv", ",a,b,c\nc,1,,\na,,1,1\nb,,,\n", "a>b a>c c>a");
    bench.expect("g.csv", "from,b,c,d\na,2,0,0\nb,0,3,0\nc,0,0,4\n", "a>b=2 b>c=3 c>d=4");
    bench.expect(
        "g.txt",
        "V1 V2 V3 V4\n1 0 1 0 0\n2 0 0 1 0\n3 0 0 0 1\n4 0 0 0 0\n",
        "1>2 2>3 3>4",
    );
    bench.settle("g.txt", "0 1 1\n0 0 1\n1 0 0\n", "format=matrix", "0>1 0>2 1>2 2>0");
    bench.settle("g.csv", ",a,b,c\na,0,1,0\nb,0,0,1\n", "format=matrix", "a>b b>c");
    bench.expect("g.csv weight_from=none", ",a,b\na,0,5\nb,0,0\n", "a>b");
    bench.expect("g.csv", "u,a,b,All\na,0,2,2\nb,3,0,3\nAll,3,2,5\n", "a>b=2 b>a=3");
    bench.expect("g.csv", ",a,b\na,0,2\nb,3,0\nTotal,3,2\n", "a>b=2 b>a=3");
    bench.expect("g.csv", ",a,sum\na,0,2\nsum,3,0\n", "a>sum=2 sum>a=3");
    let labels_last = "a,b,c,d,\n0,1,0,0,a\n0,0,1,0,b\n0,0,0,1,c\n1,0,0,0,d\n";
    bench.refuse("g.csv", labels_last, "could be a matrix");
    let events = ",e1,e2,e3,e4\nann,1,0,0,0\nbo,0,0,1,1\ncy,0,1,0,0\n";
    let graph = "row:ann-column:e1 row:bo-column:e3 row:bo-column:e4 row:cy-column:e2";
    bench.refuse("g.csv", events, "--format matrix");
    let shared = bench.read("g.csv format=matrix", events).unwrap();
    assert_eq!(spell(&shared), graph);
    bench.settle("g.csv", ",a,b,c\na,NA,1,NA\nb,0,NA,1\nc,0,0,NA\n", "missing=drop", "a>b b>c");
}

#[test]
fn a_matrix_longer_than_the_sample_is_read_whole() {
    let row = |u: usize| {
        (0..500).map(|v| if v == (u + 7) % 500 { "1" } else { "0" }).collect::<Vec<_>>().join(",")
            + "\n"
    };
    let (bench, text) = (Bench::new(), (0..500).map(row).collect::<String>());
    assert!(spell(&bench.read("g.csv", &text).unwrap()).ends_with("498>5 499>6"));
    bench.refuse("g.csv", &text[..400_000], "cut off");
}

#[test]
fn two_long_rows_are_sources_and_targets() {
    let bench = Bench::new();
    bench.expect("g.txt", "0 0 1 2 3 3\n1 2 2 3 0 1\n", "0>1 0>2 1>2 2>3 3>0 3>1");
    bench.expect("g.csv", "source,a,b,c\ntarget,b,c,a\n", "a>b b>c c>a");
    let weighted = "0 0 1 2 3 3\n1 2 2 3 0 1\n9 8 7 6 5 4\n";
    bench.settle("g.txt", weighted, "format=edge-index", "0>1=9 0>2=8 1>2=7 2>3=6 3>0=5 3>1=4");
    let row =
        |step: u64| (0..100_000u64).map(|v| format!("{} ", v + step)).collect::<String>() + "\n";
    assert_eq!(bench.read("g.txt", row(0) + &row(1)).unwrap().shape().edges(), 100_000);
}

#[test]
fn tables_that_are_no_graph_are_refused() {
    let bench = Bench::new();
    for (text, cause) in [
        ("id;name;age\n7;ann;30\n9;bo;41\n", "table of vertices"),
        ("node\tcommunity\n0\t1\n1\t1\n2\t0\n", "table of vertices"),
        ("id,x,y\n1,0.5,2.5\n2,1.5,3.5\n3,0.25,1.75\n4,7.5,8.5\n", "table of vertices"),
        ("0 ann\n1 bo\n2 cy\n3 di\n4 ed\n", "list of vertices"),
        (
            "   source  target\n0       1       2\n..    ...     ...\n99      7       8\n",
            "line 3: this is a printed",
        ),
        ("from,to\na,b\n...,...\nb,c\n", "line 3: this is a printed"),
        (
            "+---+---+\n|src|dst|\n+---+---+\n|  1|  2|\n+---+---+\nonly showing top 1 row\n",
            "line 6",
        ),
        ("from to\n1 a b\n# ℹ 90 more rows\n", "line 3: this is a printed"),
        ("    from to\n 1:    a  b\n---\n99:    b  c\n", "line 3: this is a printed"),
    ] {
        bench.refuse("g.txt", text, cause);
    }
}
