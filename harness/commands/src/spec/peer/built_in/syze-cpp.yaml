version: 2
name: syze-cpp
summary: the Syze authors' program (yuang-chen/Syze-TPDS-22)
options:
  subdivide: {default: 1, help: 1 to subdivide hot segments and 0 not to}
  segment_kib: {default: 256, help: an initial segment at 4 bytes a vertex}
# A round prints its program, threads, file and seconds, separated by commas.
time: {line: "pr_dense, "}
prepare_time: {line: "preprocessing@"}
workloads:
  pagerank:
    program: app/pr
    input: csr-csc32
    arguments: [-d, "{graph}", -t, "{threads}", -r, "{rounds}", -i, "{iterations}", -s, "{segment_kib}", -y, "{subdivide}"]
    requires: {precision: f32, damping: 0.85}
    caveat: does not spread the rank of sinks, and sets up its vertex arrays outside its clock
