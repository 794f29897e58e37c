version: 3
name: gbbs
summary: The Graph Based Benchmark Suite (ParAlg/gbbs)
pinning: process
options:
  delta: {default: 2, help: the width of a bucket in delta-stepping}
time: {line: "### Running Time:"}
prepare_time: none
workloads:
  bfs:
    program: benchmarks/BFS/NonDeterministicBFS/BFS_main
    input: gbbs-binary
    arguments: &from_source [-b, -rounds, "{rounds}", -src, "{source}", "{graph}"]
    if_undirected: [-s]
    answer: {reached: {line: "Reachable:"}}
    caveat: &mapped maps the graph's file, which is not on huge pages
  sssp:
    program: benchmarks/PositiveWeightSSSP/DeltaStepping/DeltaStepping_main
    undirected_only: true
    input: gbbs-binary
    weighted: true
    arguments: [-b, -rounds, "{rounds}", -src, "{source}", -delta, "{delta}", "{graph}"]
    if_undirected: [-s]
    answer: {greatest_distance: {line: "max_dist ="}}
    caveat: *mapped
  # ConnectIt's asynchronous union-find.
  wcc:
    program: benchmarks/Connectivity/SimpleUnionAsync/Connectivity_main
    input: gbbs-binary
    symmetrise: true
    arguments: [-s, -b, -stats, -rounds, "{rounds}", "{graph}"]
    answer: {components: {line: "n_cc ="}}
    caveat: *mapped
  bc:
    program: benchmarks/SSBetweenessCentrality/Brandes/SSBetweennessCentrality_main
    input: gbbs-binary
    arguments: *from_source
    if_undirected: [-s]
    caveat: *mapped
