version: 1
name: forkgraph-cpp
summary: The ForkGraph authors' program (Xtra-Computing/ForkGraph)
options:
  partitions: {default: 8, help: the number of METIS parts}
time: {line: " time:", unit: ms}
workloads:
  bfs:
    program: build/bfs
    input: ligra-parts
    weighted: true
    arguments: &batch
      [-b, -p, "{parts}", "{sources}", "{graph}.inside", "{graph}.across", "{graph}.parts"]
    caveat: &untimed sets up each query's arrays outside its clock
  sssp:
    program: build/sssp
    input: ligra-parts
    weighted: true
    arguments: *batch
    caveat: *untimed
