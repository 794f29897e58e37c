name: graphso-mixes
description: The mixes of the paper's Table 3. Each search has a random source of its own.
graphs:
  - name: {small: web, paper: twitter}
    source: {smoke: "web:scale=10", small: "web:scale=18,degree=32", paper: twitter}
    weights: 0..256
workloads:
  - {kind: mix, name: W1, jobs: [{kind: pagerank, iterations: {small: 5, paper: 10}}, wcc, sssp, bfs]}
  - {kind: mix, name: W2, jobs: [{kind: pagerank, iterations: {small: 5, paper: 10}}, wcc, sssp, sssp]}
  - {kind: mix, name: W3, jobs: [{kind: pagerank, iterations: {small: 5, paper: 10}}, wcc, bfs, bfs]}
  - {kind: mix, name: W4, jobs: [sssp, sssp, sssp, sssp]}
  - {kind: mix, name: W5, jobs: [bfs, bfs, bfs, bfs]}
  - {kind: mix, name: W6, jobs: [sssp, sssp, sssp, bfs]}
  - {kind: mix, name: W7, jobs: [sssp, sssp, bfs, bfs]}
  - {kind: mix, name: W8, jobs: [sssp, bfs, bfs, bfs]}
engines:
  - {engine: graphso, label: shared, mode: shared}
  - {engine: graphso, label: graphso, chunk: {smoke: 4KiB, small: 64KiB, paper: auto}}
baseline: shared
memory_limit: {smoke: 256MiB, small: 56MiB, paper: 32GiB}
cache: {llc: {small: 8MiB, paper: advertised}}
repetitions:
  smoke: 1
  small: {until: settled, budget: 8s}
  paper: {until: settled, budget: 20m}
warmup: 0

figures:
  - id: graphso-fig19
    title: Mixes W1 to W8
    x: workload
    y:
      - {label: speed-up over shared, value: "seconds[baseline] / seconds"}
      - {label: bytes read relative to shared, value: "bytes_read / bytes_read[baseline]"}

claims:
  - figure: graphso-fig19
    says: It is ahead on every mix.
    paper_value: always ahead
    where: {contender: graphso}
    value: seconds[baseline] / seconds
    combine: min
    at_least: 1
    conditions: &paper
      machine: 2 x 8-core Xeon E5-2670, 32 GB, one hard disk
      threads: 16
      graphs: Twitter, Friendster and three web crawls, of 17.5 to 317 GB
      note: >-
        The baseline keeps no edges in memory, so a gain over it includes the buffer's. Below the paper
        size, graphso's chunks are smaller than equation 1 gives, so that there are many.
  - figure: graphso-fig19
    says: Mixes of traversals gain more than W1.
    paper_value: best on W4 and W5
    where: {contender: graphso, workload: [W4, W5]}
    value: (seconds[baseline] / seconds) / (seconds[baseline, workload=W1] / seconds[workload=W1])
    at_least: 1
    conditions: *paper
