version: 3
name: gap
summary: The GAP Benchmark Suite (sbeamer/gapbs)
options:
  delta: {default: 2, help: the width of a bucket in delta-stepping}
time: {line: "Trial Time:"}
prepare_time: none
# With `-a` it summarises the last round's answer, outside its clock.
workloads:
  bfs:
    program: bfs
    input: sg
    arguments: [-f, "{graph}", -n, "{rounds}", -r, "{source}", -a]
    answer: {reached: {line: BFS Tree has, number: first}}
  sssp:
    program: sssp
    input: wsg
    arguments: [-f, "{graph}", -n, "{rounds}", -r, "{source}", -d, "{delta}", -a]
    answer: {reached: {line: SSSP Tree reaches}}
  wcc:
    program: cc
    input: sg
    arguments: [-f, "{graph}", -n, "{rounds}", -a]
    answer: {components: {line: There are}}
  # GAP's `pr` is Gauss-Seidel. With a tolerance of 0, `pr_spmv` takes every synchronous step.
  pagerank:
    program: pr_spmv
    input: sg
    arguments: [-f, "{graph}", -n, "{rounds}", -i, "{iterations}", -t, "0"]
    requires: {precision: f32, damping: 0.85}
    caveat: does not spread the rank of sinks
  bc:
    program: bc
    input: sg
    arguments: [-f, "{graph}", -n, "{rounds}", -r, "{source}", -i, "1"]
    caveat: keeps f32 scores, and normalises them after each source
  # Its time includes renumbering by degree, where it finds that worth while.
  triangles:
    program: tc
    input: sg
    symmetrise: true
    extension: sg
    arguments: [-f, "{graph}", -n, "{rounds}", -a]
    answer: {triangles: {line: " triangles"}}
