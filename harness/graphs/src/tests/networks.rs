//! The formats of network tools, from files written by hand.

use super::Bench;

fn graphml(keys: &str, direction: &str, body: &str) -> String {
    format!(
        "<?xml version=\"1.0\"?>\n<graphml>{keys}<graph edgedefault=\"{direction}\">\n{body}</graph></graphml>\n"
    )
}

#[test]
fn each_format_is_told_by_its_content_and_keeps_what_it_declares() {
    let bench = Bench::new();
    let weight = "<key id='w' for='edge' attr.name='weight'><default>2</default></key>";
    let nodes = "<node id='a'/><node id='b &amp; c'/><node id='z'/>";
    let edges = "<edge source='a' target='b &#38; c'/><edge source='b &amp; c' target='a'><data key='w'><![CDATA[ 0.5 ]]></data></edge>";
    for (format, text, graph) in [
        (
            "graphml",
            &*graphml(weight, "directed", &format!("{edges}{nodes}")),
            "a>b & c=2 b & c>a=0.5 z",
        ),
        (
            "graphml",
            &graphml(
                "",
                "undirected",
                "<node id='10'><graph><node id='9'/></graph></node><edge source='10' target='9'/>",
            ),
            "9-10",
        ),
        (
            "graphml",
            &graphml(
                "",
                "undirected",
                "<edge source='1' target='2'/><edge source='2' target='3' directed='true'/>",
            ),
            "1>2 2>1 2>3",
        ),
        (
            "graphml",
            &graphml(
                "<key id='n' attr.name='name'/>",
                "directed",
                "<node id='n0'><data key='n'>x</data></node><node id='n1'><data key='n'>y<y:node xmlns:y='y'/></data></node><edge source='n1' target='n0'/>",
            ),
            "n1>n0",
        ),
        (
            "graphml",
            &graphml(
                "<key id='n' attr.name='name'/>",
                "directed",
                "<node id='n0'><data key='n'>x</data></node><node id='n1'><data key='n'>y</data></node><edge source='n1' target='n0'/>",
            ),
            "y>x",
        ),
        (
            "gexf",
            "<!-- x --><gexf><graph><nodes><node id='1'/><node id='2'/><node id='3'/><node id='4'/></nodes>\n<edges><edge source='1' target='2'/><edge source='2' target='3' weight='4'/></edges></graph></gexf>",
            "1-2=1 2-3=4 4",
        ),
        (
            "gexf",
            "<gexf><graph defaultedgetype='directed'><attributes class='edge'><attribute id='0' title='cost'/></attributes><edges><edge source='1' target='2'><attvalues><attvalue for='0' value='7'/></attvalues></edge></edges></graph></gexf>",
            "1>2=7",
        ),
        (
            "gml",
            "Creator \"x [\"\ngraph\n[ # y\nedge [ source 5 target 7 value 3 graphics [ width 2 ] ]\nnode [ id 5 label \"Zo&#235;\" ] node [ id 7 label \"b\" ] directed 1 ]",
            "Zoë>b=3",
        ),
        (
            "gml",
            "graph [ node [ id 1 label \"x\" ] node [ id 2 label \"x\" ] node [ id 3 ] edge [ source 2 target 1 ] ]",
            "1-2 3",
        ),
        (
            "dot",
            "/* x */ strict digraph \"G\" { rankdir=LR; node [shape=box]\n a:n -> \"b\" + \"\\\"\" -> c [penwidth=2]; z [label=<<b>z</b>>] // y\n}",
            "a>b\" b\">c z",
        ),
        (
            "dot",
            "graph { edge [weight=3]; {1 2} -- subgraph s {3; edge [weight=1e-05] 4--5}; 6 -- 7 [color=red][weight=\"9\"] }",
            "1-3=3 1-4=3 1-5=3 2-3=3 2-4=3 2-5=3 4-5=0.00001 6-7=9",
        ),
        (
            "json",
            "{\"links\": [{\"source\": 2, \"target\": 1, \"key\": 0}], \"nodes\": [{\"id\": 1}, {\"id\": 2}, {\"id\": 3}], \"directed\": false}",
            "1-2 3",
        ),
        (
            "json",
            "// x\n{\"nodes\": [{\"name\": \"a\", \"x\": NaN}, {\"name\": \"b\"},], \"links\": [{\"source\": 1, \"target\": 0, \"value\": 4}]}",
            "b>a=4",
        ),
        (
            "json",
            "{\"elements\": {\"nodes\": [{\"data\": {\"id\": \"z\"}}, {\"data\": {\"id\": \"a\"}}, {\"data\": {\"id\": \"b\"}}], \"edges\": [{\"data\": {\"source\": \"a\", \"target\": \"b\"}}]}}",
            "a>b z",
        ),
        (
            "json",
            "[{\"from\": [0, 1], \"to\": 99999999999999999999999}]",
            "[0,1]>99999999999999999999999",
        ),
        ("json", "{\"src\": 1, \"dst\": 2}\n{\"src\": 2, \"dst\": 3}\n", "1>2 2>3"),
        (
            "json",
            "{\"type\":\"node\",\"id\":\"0\"}\n{\"type\":\"node\",\"id\":\"1\"}\n{\"type\":\"node\",\"id\":\"2\"}\n{\"id\":\"0\",\"type\":\"relationship\",\"properties\":{\"cost\":2},\"start\":{\"id\":\"1\"},\"end\":{\"id\":\"0\"}}",
            "1>0=2 2",
        ),
        (
            "pajek",
            "% x\n*Network n\n*Vertices 3\n1 \"a b\" 0.1\n2 c\n3 z\n*Arcs\n*Edges :1 \"r\"\n2 1 c Red\n*Partition p\n*Vertices 3\n1\n1\n2\n",
            "a b-c z",
        ),
        (
            "pajek",
            "*vertices 5\n*arcslist\n1 2 3\n*edges\n3 4 2.5\n",
            "1>2=1 1>3=1 3>4=2.5 4>3=2.5 5",
        ),
        ("dot", "digraph G{\ngraph [charset=utf8]\n1->2}", "1>2"),
        ("pajek", "A title\n*Vertices 2\n*Matrix\n0 0\n3 0\n", "2>1=3"),
        ("pajek", "*Vertices 3 1\n*Matrix\n0 1\n", "1-3 2"),
        ("lgl", "# a\nb\nc\n# b\nc\n# z\n", "a-b a-c b-c z"),
        (
            "leda",
            "LEDA.GRAPH\nstring\nint\n-2\n3\n|{a}|\n|{b c}|\n|{z}|\n# edges\n1\n2 1 0 |{4}|\n",
            "a-b c=4 z",
        ),
        (
            "gdf",
            "nodedef>name VARCHAR,label VARCHAR\na,'x, y'\nb,\nz,\nedgedef>node1 VARCHAR,node2 VARCHAR,weight DOUBLE,directed BOOLEAN\nb,a,2,true\n",
            "b>a=2 z",
        ),
        (
            "apoc",
            "\"_id\",\"_labels\",\"size\",\"_start\",\"_end\",\"_type\",\"cost\"\n\"0\",\":A\",\"5\",,,,\n\"1\",\":A\",\"6\",,,,\n\"2\",\":A\",\"7\",,,,\n,,,\"1\",\"0\",\"R\",\"3\"\n",
            "1>0=3 2",
        ),
    ] {
        assert_eq!(bench.expect("data", text, graph).format(), format, "{text}");
        bench.expect("data", format!("\u{feff}{}", text.replace('\n', " \r\n")), graph);
        bench.expect("data", format!("```{format}\n{text}\n```\n"), graph);
        bench.expect(
            "data",
            text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
            graph,
        );
    }
}

#[test]
fn xml_is_decoded_as_it_declares() {
    let text = graphml("", "directed", "<edge source='Ян' target='Ева'/>")
        .replace("?>", " encoding='windows-1251'?>");
    Bench::new().expect("g", encoding_rs::WINDOWS_1251.encode(&text).0, "Ян>Ева");
}

#[test]
fn edge_lists_that_start_like_another_format_stay_edge_lists() {
    let bench = Bench::new();
    bench.expect("g.txt", "graph theory\ntheory graph\n", "graph>theory theory>graph");
    bench.expect("g.txt", "# edges\n1 2\n# more\n2 3\n", "1>2 2>3");
    bench.expect("g.txt", "{a} {b}\n{b} {c}\n", "{a}>{b} {b}>{c}");
    let numbers = "# 1\n2 5\n# 2\n3 6\n";
    bench.settle("g.txt", numbers, "format=lgl", "1-2=5 2-3=6");
    bench.expect("g.lgl", numbers, "1-2=5 2-3=6");
}

#[test]
fn a_doubt_about_weights_or_ids_is_settled_by_a_flag() {
    let bench = Bench::new();
    let gml = |first: &str, second: &str| {
        format!(
            "graph [ node [ id 1 label \"a\" ] node [ id 2 label \"b\" ] directed 1\nedge [ source 1 target 2 {first} ]\nedge [ source 2 target 1 {second} ] ]"
        )
    };
    bench.settle("g", gml("km 3", "km 4"), "weight_from=km", "a>b=3 b>a=4");
    bench.settle("g", gml("km 3", "km 4"), "weight_from=none", "a>b b>a");
    bench.expect("g", gml("year 1999 way_id 7", "id 4"), "a>b b>a");
    bench.expect("g", gml("length 3 weight 5", "weight 6"), "a>b=5 b>a=6");
    bench.refuse("g", gml("", "weight 4"), "line 2: the weight is missing");
    bench.settle("g", gml("", "weight 4"), "missing=keep", "a>b=1 b>a=4");
    assert_eq!(
        bench.settle("g", gml("length 3", "weight 4"), "missing=drop", "b>a=4").cleaning().rows,
        1
    );
    bench.refuse("g weight_from=cost", gml("km 3", ""), "they have `km`");
    bench.expect("g ids=numbers", gml("", ""), "1>2 2>1");
}

#[test]
fn faults_are_refused_by_line() {
    let bench = Bench::new();
    for (text, cause) in [
        (&*graphml("", "directed", "<hyperedge/>"), "line 3: a hyperedge"),
        (&graphml("", "directed", "<edge source='a'/>"), "line 3: a vertex id is missing"),
        (&graphml("", "directed", "</graph><graph>"), "line 3: a second graph"),
        (&graphml("", "directed", "<node id='a'>"), "line 3: the XML is damaged"),
        (
            &graphml(
                "",
                "directed",
                "<edge source='a' target='b'><data key='weight'>x</data></edge>",
            ),
            "line 3: the weight must be a number",
        ),
        ("<?xml version='1.0'?>\n<svg/>", "neither GraphML nor GEXF"),
        ("graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", "ends at `2`, which is not among"),
        (
            "graph [ node [ id 1 ]\nnode [ id 1 ] ]",
            "line 2: this vertex has the id of an earlier one",
        ),
        ("graph {\na -> b }", "line 2: a `graph` links by `--`"),
        (
            "{\"nodes\": [{\"id\": 1}, {\"id\": 2}], \"links\": [{\"source\": 0, \"target\": 1}]}",
            "ends at `0`",
        ),
        ("{\"nodes\": [{\"id\": 1}], \"adjacency\": [[]]}", "node-link"),
        ("{\"edges\": [\n{\"source\": null, \"target\": 1}]}", "line 2: a vertex id is missing"),
        ("[{\"from\": \"nan\", \"to\": 1}]", "--missing drop"),
        ("{\"name\": \"x\"}", "holds no graph"),
        ("*Vertices 2\n*Arcs\n1 3\n", "line 3: vertex 3 is outside"),
        ("*Vertices 2\n*Matrix\n0 1 1\n", "3 cells"),
        ("LEDA.GRAPH\nvoid\nvoid\n1\n|{}|\n0\n1 1 0 |{}|\n", "line 7: there are more edges"),
    ] {
        bench.refuse("g", text, cause);
    }
}

#[test]
fn a_file_that_marks_its_end_is_refused_if_cut_off_anywhere() {
    let bench = Bench::new();
    for name in [
        "networkx.graphml",
        "networkx.gexf",
        "networkx.gml",
        "pydot.dot",
        "node-link.json",
        "leda.gw",
        "pairs.npy",
        "edges.feather",
        "edges.xlsx",
        "csr.npz",
        "galois.gr",
        "gbbs.bin",
    ] {
        let whole = std::fs::read(super::fixture("as-saved").join(name)).unwrap();
        (120..whole.len() - 2)
            .step_by(whole.len() / 20)
            .for_each(|len| bench.refuse(name, &whole[..len], ""));
    }
}

#[test]
fn a_vertex_without_an_id_is_dropped_on_request() {
    let nodes = "<node id=''/><node id='a'/><node id='b'/><node id='c'/>";
    let edges =
        "<edge source='' target='a'/><edge source='a' target='b'/><edge source='b' target='c'/>";
    for text in [
        format!("<graphml><graph edgedefault='undirected'>{nodes}{edges}</graph></graphml>"),
        format!("<gexf><graph><nodes>{nodes}</nodes><edges>{edges}</edges></graph></gexf>"),
        "graph { \"\" -- a -- b -- c }".to_owned(),
        "nodedef>name,x\n,1\na\nb\nc\nedgedef>node1,node2\n,a\na,b\nb,c\n".to_owned(),
    ] {
        assert_eq!(Bench::new().settle("g", text, "missing=drop", "a-b b-c").cleaning().rows, 1);
    }
}

#[test]
fn many_defaults_cost_little_for_each_subgraph() {
    let defaults: String = (0..1000).map(|key| format!("k{key}=x ")).collect();
    let cost = |defaults: &str| {
        let text = format!("graph {{ edge [{defaults}] {} }}", "{a--b}".repeat(20_000));
        let now = || std::fs::read_to_string("/proc/thread-self/schedstat").unwrap();
        let nanoseconds = || now().split(' ').next().unwrap().parse::<u64>().unwrap();
        let before = nanoseconds();
        Bench::new().expect("g.dot", text, "a-b");
        nanoseconds() - before
    };
    let (many, none) = (cost(&defaults), cost(""));
    assert!(many < 5 * none, "{many} ns against {none}");
    let late = format!("graph {{ edge [{defaults}] a -- b; edge [weight=2]; a -- c -- d }}");
    Bench::new().expect("g.dot", late, "a-b=1 a-c=2 c-d=2");
}
