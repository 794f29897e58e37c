version: 1
name: gridgraph
summary: GridGraph, out of core (thu-pacman/GridGraph)
# Its own threads would inherit the one CPU that OpenMP gave the main thread.
pinning: process
options:
  memory_gib: {default: 8, help: "its memory budget; edges that exceed it are read with O_DIRECT"}
  partitions: {default: 4, help: the rows and columns of its grid}
prepare:
  program: bin/preprocess
  arguments: [-i, "{graph}", -o, "{prepared}", -v, "{vertices}", -p, "{partitions}", -t, "0"]
workloads:
  bfs:
    program: bin/bfs
    input: pairs32
    arguments: ["{prepared}", "{source}", "{memory_gib}"]
    time: {line: discovered}
    caveat: &threads starts a thread for each CPU that it sees, and times to 0.01 s
  wcc:
    program: bin/wcc
    input: pairs32
    symmetrise: true
    arguments: ["{prepared}", "{memory_gib}"]
    time: {line: components found}
    caveat: *threads
  # Counting degrees is preparation for every other engine, so it is taken off.
  pagerank:
    program: bin/pagerank
    input: pairs32
    arguments: ["{prepared}", "{iterations}", "{memory_gib}"]
    time: {line: iterations of pagerank took, less: degree calculation used}
    requires: {precision: f32, damping: 0.85}
    caveat: *threads
