version: 1
name: gpop
summary: GPOP, partition-centric processing (souravpati/GPOP)
# A round prints its program, threads, file and seconds, separated by commas.
time: {line: ", {threads}, "}
workloads:
  bfs:
    program: bfs/bfs
    input: csr32
    arguments: &from_source ["{graph}", -t, "{threads}", -rounds, "{rounds}", -s, "{source}"]
    caveat: &untimed sets up its vertex arrays outside its clock
  sssp:
    program: sssp/sssp
    input: csr32
    weighted: true
    arguments: *from_source
    caveat: *untimed
  wcc:
    program: cc/cc
    input: csr32
    symmetrise: true
    arguments: ["{graph}", -t, "{threads}", -rounds, "{rounds}"]
    caveat: *untimed
  pagerank:
    program: pr/pr
    input: csr32
    arguments: ["{graph}", -t, "{threads}", -rounds, "{rounds}", -iter, "{iterations}"]
    requires: {precision: f32, damping: 0.85}
    caveat: does not spread the rank of sinks, and sets up its vertex arrays outside its clock
