version: 2
name: pasgal
summary: PASGAL, for graphs of large diameter (ucrparlay/PASGAL)
pinning: process
# It prints `Warmup Round:` once, and then `Round 1:` to `Round 5:`.
time: {line: "Round ", warms_itself: true, rounds: 5}
prepare_time: none
# Its `sssp` is left out: its binary input has no weights, so it draws its own.
workloads:
  bfs:
    program: src/BFS/bfs
    input: gbbs-binary
    extension: bin
    arguments: [-i, "{graph}", -r, "{source}", -v]
    if_undirected: [-s]
    answer: {verifier: {line: "Passed!", passes: "Passed!"}}
    caveat: sets up its vertex arrays outside its clock
