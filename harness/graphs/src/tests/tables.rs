//! Edge lists as people save them.

use super::Bench;

#[test]
fn every_spelling_of_an_edge_list_gives_one_graph() {
    let bench = Bench::new();
    for text in [
        "1 2\n2 30\n30 1\n",
        "1\t2\r\n2\t30\r\n30\t1",
        "1 2\r2 30\r30 1\r",
        "\u{feff}1,2\n2,30\n30,1\n\x1a",
        "\n# a comment\n  1   2  \n\n% another\n2 \t30 # and one more\n// and\n30 1\n\n",
        "Source,Target\n1,2\n2,30\n,\n30,1\n",
        "TARGET;SOURCE\n2;1\n30;2\n1;30\n",
        "My graph, as of May\n\nfrom,to\n1,2\n2,30\n30,1\n",
        "An export of 3 rows\n1 2\n2 30\n30 1\n",
        "sep=;\n\"von\";\"nach\"\n\"1\";\"2\"\n\"2\";\"30\"\n\"30\";\"1\"\n",
        "1 , 2,\n2,\u{a0}30 ,\n30, 1,\n",
        ",1,2\n,2,30\n,30,1\n",
        ",0,1\n0,1,2\n1,2,30\n2,30,1\n",
        "id,a,b\n7,1,2\n8,2,30\n9,30,1\n",
        "src,dst,timestamp\n1,2,1700000000\n2,30,1700000001\n30,1,1700000002\n",
        "# SRC DST UNIXTS\n1 2 1700000000\n2 30 1700000001\n30 1 1700000002\n",
        "1 2 2024-01-01 10:00\n2 30 2024-01-02 11:00\n30 1 2024-01-03 12:00\n",
        "from,to,note\n1,2,\"two\nlines, and a comma\"\n2,30,\n30,1,\"a \"\"word\"\"\"\n",
        "source,target\n1,2\n\u{feff}source,target\n2,30\n30,1\n",
        "1.0 2.0\n2.0 3.000000000000000000e+01\n30.0 1.0\n",
        "1 2 {}\n2 30 {}\n30 1 {}\n",
        "| from | to |\n|---|---|\n| 1 | 2 |\n| 2 | 30 |\n| 30 | 1 |\n",
        "3\n1 2\n2 30\n30 1\n",
        "1 -> 2\n2 -> 30\n30 -> 1\n",
        "1: 2\n2: 30\n30: 1\n",
        "id,friend,note\n1,2,x\n2,30,y\n30,1,z\n",
        "from,to,source\n1,2,x\n2,30,y\n30,1,z\n",
        "origin,destination,start,end\n1,2,x,y\n2,30,x,y\n30,1,x,y\n",
        "to_stop,from_stop\n2,1\n30,2\n1,30\n",
        "start,end,source,target\nx,y,1,2\nx,y,2,30\nx,y,30,1\n",
    ] {
        bench.expect("g.txt", text, "1>2 2>30 30>1");
    }
}

#[test]
fn every_spelling_of_weights_gives_one_graph() {
    let bench = Bench::new();
    for text in [
        "1 2 0.5\n2 3 1250\n",
        "1;2;0,5\n2;3;1250\n",
        "1 2 0,5\n2 3 1.250,0\n",
        "1,2,\"0,5\"\n2,3,1250\n",
        "1\t2\t5e-1\n2\t3\t1 250\n",
        "1 2 .5 1700000000\n2 3 +1250 1700000001\n",
        "time,Weight,to,from\n9,0.5,2,1\n9,1250,3,2\n",
        "u,v,minutes\n1,2,0.5\n2,3,1250\n",
        "1 2 {'weight': 0.5, 'colour': 'red'}\n2 3 {'colour': 'red', 'weight': np.int64(1250)}\n",
        "3 2\n1 2 0.5\n2 3 1250\n",
    ] {
        bench.expect("g.txt", text, "1>2=0.5 2>3=1250");
    }
}

#[test]
fn text_is_decoded() {
    let (bench, text) = (Bench::new(), "source,target\r\nZoë,Åsa\r\nÅsa,José\r\n");
    let graph = "Zoë>Åsa Åsa>José";
    for mark in ["\u{feff}", ""] {
        let units = || mark.encode_utf16().chain(text.encode_utf16());
        bench.expect("g.csv", units().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), graph);
        bench.expect("g.csv", units().flat_map(u16::to_be_bytes).collect::<Vec<_>>(), graph);
    }
    let legacy = bench.expect("g.csv", encoding_rs::WINDOWS_1252.encode(text).0, graph);
    assert!(legacy.notes()[0].contains("--encoding"));
    let cyrillic = encoding_rs::WINDOWS_1251.encode("Ян Ева\n").0;
    bench.expect("g.txt encoding=windows-1251", cyrillic, "Ян>Ева");
}

#[test]
fn ids_may_be_labels_or_huge_numbers() {
    let bench = Bench::new();
    for (text, graph) in [
        ("b a\na c\n", "a>c b>a"),
        ("New York,\"Paris, TX\"\nO'Hare,New York\n", "New York>Paris, TX O'Hare>New York"),
        ("\"New York\" Rome 0,5\nRome Oslo 2,5\n", "New York>Rome=0.5 Rome>Oslo=2.5"),
        ("source sink\nsink drain\n", "sink>drain source>sink"),
        ("source target\ntarget source\n", "source>target target>source"),
        ("node1 node2\nnode3 node4\n", "node1>node2 node3>node4"),
        ("protein1 protein2\nTP53 MDM2\n", "TP53>MDM2"),
        ("who,whom,km\nann,bo,2\nbo,cy,3\n", "ann>bo=2 bo>cy=3"),
        ("# tags\nann #rust\n#rust #go\n", "#rust>#go ann>#rust"),
        ("a;b;0,5;x\nb;c;1,5;\nc;a;2,5;y;z\nc;b;1,5;y;z\n", "a>b=0.5 b>c=1.5 c>a=2.5 c>b=1.5"),
        ("A map of roads\nNew York,Rome\nRome,San Jose\n", "New York>Rome Rome>San Jose"),
        ("c d\np q\na c\n", "a>c c>d p>q"),
        ("18446744073709551615 7\n7 4294967296\n", "7>4294967296 18446744073709551615>7"),
        (
            "99999999999999999999998 99999999999999999999999\n",
            "99999999999999999999998>99999999999999999999999",
        ),
        ("5 5\n1 2\n", "1>2 5"),
    ] {
        let ids = bench.expect("g.txt", text, graph).ids().unwrap();
        (0..ids.len() as u32)
            .for_each(|v| assert_eq!(ids.index_of(&ids.name(v).to_string()), Some(v)));
        assert_eq!(ids.index_of("3"), None);
    }
}

#[test]
fn a_file_can_say_that_it_is_undirected() {
    let bench = Bench::new();
    bench.expect("g.txt", "# Undirected graph: g.txt\n2 1\n", "1-2");
    bench.expect("g.txt", "# Directed graph\n# undirected edges, listed twice\n2 1\n", "2>1");
    bench.expect("g.txt", "# directed: true, weighted: false\n2 1\n", "2>1");
    bench.expect("g.txt", "# directed=no\n2 1\n", "1-2");
    bench.expect("g.csv", "Source,Target,Type\n2,1,Undirected\n", "1-2");
    bench.expect("g.csv", "Source,Target,Type\n2,1,Undirected\n2,3,Directed\n", "1>2 2>1 2>3");
}

#[test]
fn loops_are_dropped_and_repeats_keep_the_least_weight() {
    let (bench, text) = (Bench::new(), "1 2 5\n1 2 3\n2 1 4\n3 3 -1\n");
    let cleaning = bench.expect("g.txt", text, "1>2=3 2>1=4 3").cleaning();
    assert_eq!((cleaning.self_loops, cleaning.duplicates), (1, 1));
    let stored = bench.expect("g.txt undirected=true", text, "1-2=3 3");
    assert_eq!((stored.cleaning().duplicates, stored.unfit_weight()), (2, None));
}

#[test]
fn weights_unfit_for_paths_are_read_and_located() {
    let bench = Bench::new();
    let negative = bench.expect("g.txt", "1 2 1\n\n2 3 -2\n", "1>2=1 2>3=-2");
    assert_eq!(negative.unfit_weight(), Some("line 3: the weight is -2"));
    assert!(bench.expect("g.txt", "1 2 1\n1 2 NaN\n", "1>2=NaN").shape().min_weight.is_nan());
    bench.expect("g.txt", "1 2 9007199254740992\n", "1>2=9007199254740992");
}

#[test]
fn users_and_items_are_kept_apart() {
    let (bench, graph) = (Bench::new(), "user:1-item:1=4.5 user:2-item:1=3");
    let stored =
        bench.expect("r.csv", "userId,movieId,rating,timestamp\n1,1,4.5,9\n2,1,3,9\n", graph);
    assert_eq!(stored.ids().unwrap().index_of("item:1"), Some(2));
    bench.expect("r.dat", "1::1::4.5::9\n2::1::3::9\n", graph);
    bench.expect("r.dat columns=1,2", "1::1::4.5::9\n", "user:1-item:1");
    bench.expect("r.txt format=ratings", "1 1 4.5\n2 1 3\n", graph);
    bench.expect("ratings.csv", "rater,rated,rating\n1,2,4\n", "1>2=4");
}

#[test]
fn users_and_items_are_kept_apart_in_either_order() {
    let (bench, text) = (Bench::new(), "userId,movieId,rating\n1,1,4\n2,1,3\n");
    bench.expect("r.csv columns=movieId,userId", text, "user:1-item:1 user:2-item:1");
    bench.expect("r.csv columns=2,1,3", text, "user:1-item:1=4 user:2-item:1=3");
    bench.expect("r.csv columns=movieId,userId format=edges", text, "1>2");
}

#[test]
fn what_is_assumed_is_said_with_the_flag_that_settles_it() {
    let bench = Bench::new();
    for (text, assumed, setting, settled) in [
        ("1 2 1700000000\n", "1>2=1700000000", "columns=1,2", "1>2"),
        ("wer wen\nann bo\nbo ann\n", "ann>bo bo>ann wer>wen", "header=true", "ann>bo bo>ann"),
        ("x y\n1 2\n2 3\n", "1>2 2>3", "header=false ids=text", "1>2 2>3 x>y"),
        ("4 3\n1 2\n2 3\n1 4\n", "1>2 1>4 2>3 4>3", "header=true", "1>2 1>4 2>3"),
        ("# An undirected graph\n1 2\n", "1>2", "undirected=true", "1-2"),
        ("1 2 3\n2 3\n3\n", "1>2 1>3 2>3", "format=adjacency", "1>2 1>3 2>3"),
        ("u,v,start,end\n1,2,3,4\n", "3>4", "columns=u,v", "1>2"),
        ("origin,dest,source\n1,2,x\n", "x>2=1", "columns=1,2", "1>2"),
        ("from,friend,total\n1,2,3\n", "1>2=3", "columns=1,2", "1>2"),
        ("007 010\n", "7>10", "ids=text", "007>010"),
        ("from,to,p,q\n1,2,3,4\n", "1>2", "columns=to,from,q", "2>1=4"),
    ] {
        let flag = format!("--{}", setting.split('=').next().unwrap());
        assert!(bench.expect("g.txt", text, assumed).notes().concat().contains(&flag), "{text}");
        assert_eq!(bench.expect(&format!("g.txt {setting}"), text, settled).notes(), [""; 0]);
    }
    let short = bench.expect("g.txt", "# Nodes: 5 Edges: 9\n1 2\n", "1>2");
    assert!(short.notes()[0].contains("announces 9 edges"));
}

#[test]
fn faulty_and_ambiguous_rows_are_refused_by_line() {
    let bench = Bench::new();
    for (text, cause) in [
        ("1 2\n2 x\n3 4\n", "line 2: a vertex id must be a whole number"),
        ("1 x\n2 3\n3 4\n", "line 1: a vertex id"),
        ("1 2\n-2 3\n3 4\n", "--ids text"),
        ("1 2\n2 3.5\n3 4\n", "line 2"),
        ("1 2\n2 18446744073709551616\n3 4\n", "line 2"),
        ("1 2\n2 3\n3", "line 3: an edge needs two ids"),
        ("1 2 5\n2 3 5\n3 4 5\n4 5\n", "line 4: the weight is missing"),
        ("1 2\n2 3 5\n3 4\n", "line 2: there are 3 fields"),
        ("1 2 5\n2 3 five\n3 4 5\n", "line 2: the weight must be a number"),
        ("1 2 5\n2 3 9007199254740993\n", "line 2: the weight"),
        ("1,2\n,3\n3,4\n", "line 2: a vertex id is missing"),
        ("from,to\n#DIV/0!,2\n2,3\n3,4\n", "line 2: a vertex id is the spreadsheet error"),
        ("#REF!\t2\n2\t3\n3\t4\n", "line 1: a vertex id is the spreadsheet error"),
        ("a,b\nb,#N/A\nc,a\n", "line 2: a vertex id is the spreadsheet error `#N/A`"),
        ("from,to,weight\n7,2,0,5\n2,3,1,5\n", "line 2: there are 4 fields"),
        ("1;2;1,234\n", "--decimal"),
        ("7 1\n07 2\n", "line 2: the id `07` has leading zeros"),
        ("a,b\n\"c,d\ne,f\n", "line 2: a quote is not closed"),
        ("from to\n1 5 6\n2 6 7\n", "--columns 2,3"),
        ("1 2 3 4\n2 3 4\n3 4 5 6\n", "--format adjacency"),
        ("(1, 2)\n(2, 3)\n", "brackets"),
        ("New York Rome\nSan Jose Rome\nRome Oslo\n", "line 3: there are 2 fields"),
        ("", "empty"),
        ("# nothing\n\n", "empty"),
        ("source,target\n", "empty"),
        ("\n<!DOCTYPE html>\n<html>\n", "line 2: this is an HTML page"),
        ("404: Not Found", "error message"),
        ("{\"nodes\": [1, 2]}", "JSON"),
        ("1 2\n\0\x01\x02\n", "line 2: this is binary"),
    ] {
        bench.refuse("g.txt", text, cause);
    }
}

#[test]
fn a_fault_far_into_a_file_is_found_on_its_line() {
    let bench = Bench::new();
    let good: String = (0..60_000).map(|i| format!("{i} {}\r\n", i + 1)).collect();
    let bad = format!("{good}7 x\r\n{good}8 y\r\n");
    bench.refuse("g.txt", bad, "line 60001: a vertex id");
    assert_eq!(bench.read("g.txt", good).unwrap().shape().edges(), 60_000);
}

#[test]
fn a_weight_that_first_appears_far_into_a_table_is_refused() {
    let bench = Bench::new();
    for (header, row, last) in [
        ("# attributes", "1 2 {}\n", "2 3 {'weight': 5}"),
        ("# attributes", "1 2 {}\n", "2 3 5"),
        ("from,to,km", "1,2,\n", "2,3,5"),
    ] {
        let text = format!("{header}\n{}{last}\n", row.repeat(3000));
        bench.refuse("g.txt", &text, "line 3002: this row has a weight");
        bench.expect("g.txt columns=1,2", &text, "1>2 2>3");
    }
    let dated = format!("from,to,year\n{}2,3,1999\n", "1,2,\n".repeat(3000));
    bench.expect("g.txt", dated, "1>2 2>3");
}

#[test]
fn counts_above_a_long_table_are_noticed() {
    let bench = Bench::new();
    let rows: String = (0..3000).map(|i| format!("{i} {}\n", i + 1)).collect();
    let stored = bench.read("g.txt", format!("3001 3000\n{rows}")).unwrap();
    assert!(stored.notes().concat().contains("--header true"));
    assert_eq!(bench.store("g.txt header=true").unwrap().shape().edges(), 3000);
}

#[test]
fn a_comment_that_could_be_an_edge_is_refused_anywhere() {
    let bench = Bench::new();
    let escaped = "%C3%89ire\tRome\nRome\tOslo\n";
    bench.settle("g.txt", escaped, "comments=false", "%C3%89ire>Rome Rome>Oslo");
    bench.settle("g.txt", escaped, "comments=true", "Rome>Oslo");
    let rows: String = (0..30_000).map(|i| format!("u{i} v{i}\n")).collect();
    bench.refuse("g.txt", format!("{rows}#tag v1\n"), "line 30001: this could be a comment");
    let prose = bench.expect("g.txt", "#FromNode ToNode\na b\n#second plot\nb c\n", "a>b b>c");
    assert!(prose.notes().concat().contains("line 3 is skipped as a comment"));
    bench.settle("g.csv", "# tags\nfrom,to\n#a,b\n#c,b\n", "comments=false", "#a>b #c>b");
    bench.expect("g.txt", "1 2\n#2 3\n", "1>2");
}

#[test]
fn missing_values_are_never_vertices_unless_the_user_says_so() {
    let bench = Bench::new();
    for marker in ["NA", "nan", "NaN", "null", "NULL", "\\N", "None", "<NA>", ""] {
        for (text, graph) in [
            (format!("ann,bo\ncy,{marker}\nbo,ann\n"), "ann>bo bo>ann"),
            (format!("1;2;5\n{marker};3;6\n2;1;7\n"), "1>2=5 2>1=7"),
        ] {
            assert_eq!(bench.settle("g.csv", text, "missing=drop", graph).cleaning().rows, 1);
        }
    }
    bench.settle("g.txt", "null void\nvoid null\n", "missing=keep", "null>void void>null");
    bench.expect("g.csv", "\"from\",\"to\"\n\"NA\",\"Chad\"\n", "NA>Chad");
    bench.expect("g.csv", "ZA,NA\nNA,AO\n", "NA>AO ZA>NA");
    let weights = "1,2,5\n2,3,NA\n3,1,\n1,3,4\n";
    assert_eq!(bench.settle("g.csv", weights, "missing=drop", "1>2=5 1>3=4").cleaning().rows, 2);
    bench.settle("g.csv", weights, "missing=keep", "1>2=5 1>3=4 2>3=1 3>1=1");
    bench.expect("g.txt missing=drop", "1 2 5\n2 3 nan\n", "1>2=5");
    bench.settle("g.adjlist", "1 2 NA\n2 1 3\n", "missing=drop", "1>2 2>1 2>3");
}

#[test]
fn rows_of_units_and_totals_are_dropped_and_counted() {
    let text = "from,to,weight\n,,km\n1,2,3\n2,3,4\nTotal,,7\n";
    let stored = Bench::new().expect("g.csv", text, "1>2=3 2>3=4");
    assert_eq!(stored.cleaning().rows, 2);
    assert_eq!(stored.notes(), ["rows left out as no edges: 2"]);
}

#[test]
fn one_label_in_two_unicode_forms_is_one_vertex() {
    let bench = Bench::new();
    let stored = bench.expect("g.txt", "a \u{e9}\ne\u{301} a\n", "a>\u{e9} \u{e9}>a");
    assert_eq!(stored.ids().unwrap().index_of("e\u{301}"), Some(1));
}

#[test]
fn an_id_with_an_exponent_is_read_only_if_it_has_every_digit() {
    let bench = Bench::new();
    bench.expect("g.txt", "1e+05 1.2e+07\n1.2345678E7 100000\n", "100000>12000000 12345678>100000");
    bench.expect("g.txt", "0E+00 2.9E+01\n", "0>29");
    bench.refuse("g.txt", "1 2\n2 1.23457e+06\n", "line 2");
    bench.refuse("g.csv", "1.23457E+11,1.23458E+11\n", "lost digits");
}

#[test]
fn the_weight_is_found_in_a_dictionary_under_any_name() {
    let bench = Bench::new();
    bench.expect(
        "g.txt",
        "1 2 {'note': \"a, 'weight': 9\", 'via': [1, 2], 'length': 7}\n",
        "1>2=7",
    );
    bench.expect("g.txt", "1 2 {'year': 1999, 'kind': 'road'}\n", "1>2");
    bench.expect("g.txt weight_from=cost", "1 2 {'weight': 1, 'cost': 8}\n", "1>2=8");
    bench.settle("g.txt", "1 2 {'minutes': 2.5}\n", "weight_from=minutes", "1>2=2.5");
    bench.settle("g.txt", "1 2 {'minutes': 2.5}\n", "weight_from=none", "1>2");
    bench.refuse("g.adjlist", "1 1\n2 {'weight': 3}\n", "multi-line");
}

#[test]
fn a_header_is_no_edge_even_if_a_vertex_has_a_columns_name() {
    let bench = Bench::new();
    for (text, graph) in [
        (
            "source,target\nsource,a\nsource,b\na,c\nb,c\nc,sink\n",
            "a>c b>c c>sink source>a source>b",
        ),
        (
            "source,target,capacity\nsource,a,3\nsource,b,2\na,c,1\nb,c,4\nc,sink,5\n",
            "a>c=1 b>c=4 c>sink=5 source>a=3 source>b=2",
        ),
        ("from,to\nfrom,me\nme,to\n", "from>me me>to"),
        ("from to\nfar from\n", "far>from"),
        ("# words\nfrom,to\nfrom,me\nfrom,to\nme,to\n", "from>me from>to me>to"),
        ("parent,child\nann,child\nparent,ann\n", "ann>child parent>ann"),
        ("who,whom,weight\nwho,bo,2\nbo,cy,3\n", "bo>cy=3 who>bo=2"),
    ] {
        assert!(
            bench.expect("g.csv", text, graph).notes().concat().contains("--header false"),
            "{text}"
        );
    }
    let words = bench.expect("g.txt", "from to\nto from\n", "from>to to>from");
    assert!(words.notes().concat().contains("--header true"));
    let repeated = bench.expect("g.csv", "source,target\nsource,a\nsource,target\n", "source>a");
    assert_eq!(repeated.cleaning().rows, 1);
}

#[test]
fn a_table_that_lacks_an_end_is_refused() {
    let bench = Bench::new();
    for (text, cause) in [
        (
            "source,weight\nOslo,463.5\nOslo,126.25\nHamar,1370.5\n",
            "no column for the edges' target",
        ),
        ("cost,to\n5,1\n7,2\n", "no column for the edges' source"),
        ("from,timestamp\n1,1700000000\n", "no column for the edges' target"),
    ] {
        bench.refuse("g.csv", text, cause);
    }
    bench.expect("g.csv", "v,w\n1,2\n", "1>2");
    bench.expect("g.csv columns=1,2", "source,weight\n1,2\n", "1>2");
}

#[test]
fn data_is_found_below_any_number_of_comments() {
    let bench = Bench::new();
    for (comment, text, graph) in [
        ("# a long licence\n", "from,to\n1,2\n", "1>2"),
        ("  \t     \r\n\n", "1 2\n", "1>2"),
        ("// a long licence\n", "digraph { a -> b }", "a>b"),
        ("c a long licence\n", "p sp 3 1\na 1 2 7\n", "1>2=7 3"),
        (
            "% a long licence\n",
            "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 1\n2 1\n",
            "1-2 3",
        ),
    ] {
        bench.expect("g", comment.repeat(30_000) + text, graph);
    }
    bench.refuse("g", "#\n".repeat(150_000) + "1 2\n2 x\n3 4\n", "line 150002");
}
