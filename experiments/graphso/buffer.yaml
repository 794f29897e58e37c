name: graphso-buffer
description: The share of memory that buffers chunks, under a budget that leaves room for each share.
graphs:
  - name: {small: web, paper: twitter}
    source: {smoke: "web:scale=10", small: "web:scale=18,degree=32", paper: twitter}
    weights: 0..256
workloads:
  - {kind: mix, name: W1, jobs: [{kind: pagerank, iterations: {small: 5, paper: 10}}, wcc, sssp, bfs]}
engines:
  - engine: graphso
    chunk: {smoke: 4KiB, small: 64KiB, paper: auto}
    buffer: [0, 0.25, 0.5, 0.75]
memory_limit: {smoke: 256MiB, small: 128MiB, paper: 32GiB}
cache: {llc: {small: 8MiB, paper: advertised}}
repetitions:
  smoke: 1
  small: {until: settled, budget: 8s}
  paper: {until: settled, budget: 20m}
warmup: 0

figures:
  - id: graphso-fig20
    title: Four jobs by the buffer's share of memory
    kind: lines
    x: option_buffer
    y: {label: time relative to no buffer, value: "seconds / seconds[option_buffer=0]"}

claims:
  - figure: graphso-fig20
    says: A share in between beats both none and the greatest.
    paper_value: best in between
    where: {option_buffer: 0}
    value: min(seconds[option_buffer=min], seconds[option_buffer=max]) / min(seconds[option_buffer=0.25], seconds[option_buffer=0.5])
    at_least: 1
    conditions: &paper
      machine: 2 x 8-core Xeon E5-2670, 32 GB, one hard disk
      threads: 16
      graphs: Twitter, Friendster and three web crawls, of 17.5 to 317 GB
      note: Below the paper size, graphso's chunks are smaller than equation 1 gives, so that there are many.
