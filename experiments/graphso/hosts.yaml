name: graphso-hosts
description: The gain on GraphChi's and X-Stream's layouts.
graphs:
  - name: {small: web, paper: twitter}
    source: {smoke: "web:scale=10", small: "web:scale=18,degree=32", paper: twitter}
    weights: 0..256
workloads:
  - {kind: mix, name: W1, jobs: [{kind: pagerank, iterations: {small: 5, paper: 10}}, wcc, sssp, bfs]}
engines:
  - {engine: graphso, label: "shared {layout}", mode: shared, layout: [shards, streams]}
  - engine: graphso
    label: "graphso {layout}"
    chunk: {smoke: 4KiB, small: 64KiB, paper: auto}
    layout: [shards, streams]
memory_limit: {smoke: 256MiB, small: 56MiB, paper: 32GiB}
cache: {llc: {small: 8MiB, paper: advertised}}
repetitions:
  smoke: 1
  small: {until: settled, budget: 8s}
  paper: {until: settled, budget: 20m}
warmup: 0

figures:
  - {id: graphso-table4, title: Four jobs on other hosts, kind: table}

claims:
  - figure: graphso-table4
    says: It speeds up shards.
    paper_value: 2.1 to 4.3x
    where: {contender: graphso shards}
    value: seconds[shared shards] / seconds
    at_least: 2.1
    conditions: &paper
      machine: 2 x 8-core Xeon E5-2670, 32 GB, one hard disk
      threads: 16
      graphs: Twitter, Friendster and three web crawls, of 17.5 to 317 GB
      note: >-
        The baseline keeps no edges in memory, so a gain over it includes the buffer's. Below the paper
        size, graphso's chunks are smaller than equation 1 gives, so that there are many.
  - figure: graphso-table4
    says: It speeds up streaming partitions.
    paper_value: 1.9 to 4.1x
    where: {contender: graphso streams}
    value: seconds[shared streams] / seconds
    at_least: 1.9
    conditions: *paper
