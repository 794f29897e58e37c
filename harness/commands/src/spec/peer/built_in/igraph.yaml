version: 3
name: igraph
summary: igraph, the Python package
time: {line: "seconds:"}
prepare_time: none
workloads:
  bfs:
    program: run_igraph.py
    input: edges64
    arguments: [bfs, "{graph}", "{answer}", "{rounds}", "{source}"]
    caveat: &alone runs on one thread, and its time includes making a Python list
  sssp:
    program: run_igraph.py
    input: edges64
    arguments: [sssp, "{graph}", "{answer}", "{rounds}", "{source}"]
    weighted: true
    caveat: *alone
  wcc:
    program: run_igraph.py
    input: edges64
    arguments: [wcc, "{graph}", "{answer}", "{rounds}"]
    caveat: *alone
  kcore:
    program: run_igraph.py
    input: edges64
    arguments: [kcore, "{graph}", "{answer}", "{rounds}"]
    symmetrise: true
    caveat: *alone
  lcc:
    program: run_igraph.py
    input: edges64
    arguments: [lcc, "{graph}", "{answer}", "{rounds}"]
    undirected_only: true
    caveat: *alone
  triangles:
    program: run_igraph.py
    input: edges64
    arguments: [triangles, "{graph}", "{answer}", "{rounds}"]
    symmetrise: true
    caveat: runs on one thread
