version: 2
name: ligra-cpp
summary: The original Ligra (jshun/ligra), built with OpenMP
time: {line: "Running time :", warms_itself: true}
prepare_time: none
workloads:
  bfs:
    program: apps/BFS
    input: ligra-binary
    arguments: &from_source [-b, -rounds, "{rounds}", -r, "{source}", "{graph}"]
    if_undirected: [-s]
  sssp:
    program: apps/BellmanFord
    input: ligra-binary
    weighted: true
    arguments: *from_source
    if_undirected: [-s]
  wcc:
    program: apps/Components
    input: ligra-binary
    symmetrise: true
    arguments: [-s, -b, -rounds, "{rounds}", "{graph}"]
  pagerank:
    program: apps/PageRank
    input: ligra-binary
    arguments: [-b, -rounds, "{rounds}", -maxiters, "{iterations}", "{graph}"]
    if_undirected: [-s]
    requires: {precision: f64, damping: 0.85}
    caveat: does not spread the rank of sinks, and stops early once a step changes less than 1e-7
  bc:
    program: apps/BC
    input: ligra-binary
    arguments: *from_source
    if_undirected: [-s]
