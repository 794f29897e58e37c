name: graphso-stagger
description: Each job joins when the one before it has run some iterations.
graphs:
  - name: {small: web, paper: twitter}
    source: {smoke: "web:scale=10", small: "web:scale=18,degree=32", paper: twitter}
    weights: 0..256
workloads:
  - {kind: mix, name: W1, jobs: [{kind: pagerank, iterations: {small: 5, paper: 10}}, wcc, sssp, bfs]}
engines:
  - {engine: graphso, label: "shared {stagger}", mode: shared, stagger: {smoke: [0, 2], small: [0, 2, 4], paper: [0, 1, 2, 4, 8]}}
  - engine: graphso
    label: "graphso {stagger}"
    chunk: {smoke: 4KiB, small: 64KiB, paper: auto}
    stagger: {smoke: [0, 2], small: [0, 2, 4], paper: [0, 1, 2, 4, 8]}
memory_limit: {smoke: 256MiB, small: 56MiB, paper: 32GiB}
cache: {llc: {small: 8MiB, paper: advertised}}
repetitions:
  smoke: 1
  small: {until: settled, budget: 8s}
  paper: {until: settled, budget: 20m}
warmup: 0

figures:
  - id: graphso-fig17
    title: Four jobs that join one after another
    kind: lines
    x: option_stagger
    x_label: iterations between jobs
    series: option_mode

claims:
  - figure: graphso-fig17
    says: It is ahead however late the jobs join.
    paper_value: always ahead
    where: {option_mode: graphso}
    value: min(seconds[option_mode=shared, option_chunk=*]) / seconds
    combine: min
    at_least: 1
    conditions: &paper
      machine: 2 x 8-core Xeon E5-2670, 32 GB, one hard disk
      threads: 16
      graphs: Twitter, Friendster and three web crawls, of 17.5 to 317 GB
      note: >-
        The baseline keeps no edges in memory, so a gain over it includes the buffer's. Below the paper
        size, graphso's chunks are smaller than equation 1 gives, so that there are many.
