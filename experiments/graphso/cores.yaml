name: graphso-cores
description: The gain as cores are added.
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
memory_limit: {smoke: 256MiB, small: 56MiB, paper: 32GiB}
cache: {llc: {small: 8MiB, paper: advertised}}
repetitions:
  smoke: 1
  small: {until: settled, budget: 8s}
  paper: {until: settled, budget: 20m}
warmup: 0
threads: doubling

figures:
  - {id: graphso-fig15, title: Four jobs by the number of cores, kind: lines, x: threads}

claims:
  - figure: graphso-fig15
    says: It is ahead on one core.
    paper_value: 1.13x
    where: {contender: graphso, threads: 1}
    value: seconds[baseline] / seconds
    at_least: 1.13
    conditions: &paper
      machine: 2 x 8-core Xeon E5-2670, 32 GB, one hard disk
      threads: 16
      graphs: Twitter, Friendster and three web crawls, of 17.5 to 317 GB
      note: >-
        The baseline keeps no edges in memory, so a gain over it includes the buffer's. Below the paper
        size, graphso's chunks are smaller than equation 1 gives, so that there are many.
  - figure: graphso-fig15
    says: It is further ahead on all cores.
    paper_value: 1.55x on 16
    where: {contender: graphso, threads: max}
    value: seconds[baseline] / seconds
    at_least: 1.55
    conditions: *paper
