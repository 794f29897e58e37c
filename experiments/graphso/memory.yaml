name: graphso-memory
description: The gain as the memory budget shrinks.
graphs:
  - name: {small: web, paper: twitter}
    source: {smoke: "web:scale=10", small: "web:scale=18,degree=32", paper: twitter}
    weights: 0..256
workloads:
  - {kind: mix, name: W1, jobs: [{kind: pagerank, iterations: {small: 5, paper: 10}}, wcc, sssp, bfs]}
engines:
  - {engine: graphso, label: shared, mode: shared}
  - {engine: graphso, label: graphso, chunk: {smoke: 4KiB, small: 64KiB, paper: auto}}
baseline: shared
memory_limit: {smoke: [256MiB, 512MiB], small: [56MiB, 128MiB], paper: [8GiB, 16GiB, 32GiB]}
cache: {llc: {small: 8MiB, paper: advertised}}
repetitions:
  smoke: 1
  small: {until: settled, budget: 8s}
  paper: {until: settled, budget: 20m}
warmup: 0

figures:
  - {id: graphso-fig16, title: Four jobs by the memory budget, kind: lines, x: memory_limit}

claims:
  - figure: graphso-fig16
    says: The gain with the least memory exceeds the gain with the most.
    paper_value: gains more with less
    where: {contender: graphso, memory_limit: min}
    value: (seconds[baseline] / seconds) / (seconds[baseline, memory_limit=max] / seconds[memory_limit=max])
    at_least: 1
    conditions: &paper
      machine: 2 x 8-core Xeon E5-2670, 32 GB, one hard disk
      threads: 16
      graphs: Twitter, Friendster and three web crawls, of 17.5 to 317 GB
      note: >-
        The baseline keeps no edges in memory, so a gain over it includes the buffer's. Below the paper
        size, graphso's chunks are smaller than equation 1 gives, so that there are many.
