version: 2
name: mixen
summary: Mixen, blocking with connectivity filters (yuang-chen/Mixen-ICPP-23)
time: {line: "processing time:"}
prepare_time: {line: "s: blocking done", number: first}
workloads:
  pagerank:
    program: app/pr
    input: csr-csc32
    extension: mix
    arguments: [-d, "{graph}", -o, /dev/null, -t, "{threads}", -r, "{rounds}", -i, "{iterations}"]
    requires: {precision: f32, damping: 0.85}
    caveat: does not spread the rank of sinks, and ranks vertices without in-arcs or out-arcs outside its clock
