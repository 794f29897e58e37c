version: 1
name: forkgraph-cpp
summary: The ForkGraph authors' program (Xtra-Computing/ForkGraph)
options:
  partitions: {default: 8, help: the number of METIS parts}
time: {line: " time:", unit: ms}
# Its `bfs` is left out: that stops as soon as part 0 is scheduled, and times an unfinished search.
workloads:
  sssp:
    program: build/sssp
    input: ligra-parts
    weighted: true
    arguments: [-b, -p, "{parts}", "{sources}", "{graph}.inside", "{graph}.across", "{graph}.parts"]
    caveat: sets up each query's arrays outside its clock
