version: 3
name: networkit
summary: NetworKit, the Python package
time: {line: "seconds:"}
prepare_time: none
workloads:
  bfs:
    program: run_networkit.py
    input: edges64
    arguments: [bfs, "{graph}", "{answer}", "{rounds}", "{source}"]
    answer: &far {unreached: "1.7976931348623157e+308"}
    caveat: searches on one thread
  sssp:
    program: run_networkit.py
    input: edges64
    arguments: [sssp, "{graph}", "{answer}", "{rounds}", "{source}"]
    weighted: true
    answer: *far
    caveat: searches on one thread
  wcc:
    program: run_networkit.py
    input: edges64
    arguments: [wcc, "{graph}", "{answer}", "{rounds}"]
    symmetrise: true
  pagerank:
    program: run_networkit.py
    input: edges64
    arguments: [pagerank, "{graph}", "{answer}", "{rounds}", "{damping}", "{iterations}"]
  kcore:
    program: run_networkit.py
    input: edges64
    arguments: [kcore, "{graph}", "{answer}", "{rounds}"]
    symmetrise: true
  lcc:
    program: run_networkit.py
    input: edges64
    arguments: [lcc, "{graph}", "{answer}", "{rounds}"]
    undirected_only: true
  triangles:
    program: run_networkit.py
    input: edges64
    arguments: [triangles, "{graph}", "{answer}", "{rounds}"]
    symmetrise: true
    caveat: counts each vertex's triangles
