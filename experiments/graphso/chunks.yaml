name: graphso-chunks
description: Chunk sizes, from far below equation 1's to beyond the LLC.
graphs:
  - name: {small: web, paper: twitter}
    source: {smoke: "web:scale=10", small: "web:scale=18,degree=32", paper: twitter}
    weights: 0..256
workloads:
  - {kind: mix, name: W1, jobs: [{kind: pagerank, iterations: {small: 5, paper: 10}}, wcc, sssp, bfs]}
engines:
  - engine: graphso
    chunk: {smoke: [1KiB, auto], small: [16KiB, 64KiB, 256KiB, auto, 4MiB], paper: [64KiB, 256KiB, auto, 4MiB, 16MiB]}
memory_limit: {smoke: 256MiB, small: 56MiB, paper: 32GiB}
cache: {llc: {small: 8MiB, paper: advertised}}
repetitions:
  smoke: 1
  small: {until: settled, budget: 8s}
  paper: {until: settled, budget: 20m}
warmup: 0

figures:
  - id: graphso-fig18
    title: Four jobs by the size of a chunk
    kind: lines
    x: chunk_bytes
    series: engine
    log_x: true

claims:
  - figure: graphso-fig18
    says: Equation 1's size, at which the chunks in use fill the LLC, is within a tenth of the best.
    paper_value: best near the LLC
    where: {option_chunk: auto}
    value: seconds / min(seconds[option_chunk=*])
    at_most: 1.1
    conditions: &paper
      machine: 2 x 8-core Xeon E5-2670, 32 GB, one hard disk
      threads: 16
      graphs: Twitter, Friendster and three web crawls, of 17.5 to 317 GB
