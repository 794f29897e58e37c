name: forkgraph-techniques
description: >-
  Buffering, consolidation, priority and yielding, added in turn. Without consolidation a search
  repeats itself for every operation, so the graphs are smaller than elsewhere, and are cut into
  about as many partitions as the paper's.
graphs:
  - name: roads
    source: {smoke: "road:scale=9", small: "road:scale=17", paper: road-cal}
    weights: 1..19
  - name: social
    source: {smoke: "kron:scale=8", small: "kron:scale=17", paper: livejournal}
workloads:
  - {kind: landmarks, sources: {smoke: 4, small: 12, paper: 1024}, only: {graphs: [roads]}}
  - kind: ncp
    sources: {smoke: 4, small: 24, paper: 485}
    epsilon: {smoke: 1e-4, small: 1e-6, paper: 1e-7}
    only: {graphs: [social]}
engines:
  - {engine: ligra, label: ligra all threads, threads_per_job: all}
  - serial
  - {engine: forkgraph, label: +buffer, partitions: &parts {smoke: 4, small: 64}, consolidate: false, schedule: fifo, yield: none}
  - {engine: forkgraph, label: +consolidation, partitions: *parts, schedule: fifo, yield: none}
  - {engine: forkgraph, label: +priority, partitions: *parts, yield: none}
  - {engine: forkgraph, label: +yielding, partitions: *parts}
baseline: ligra all threads
cache: {llc: {small: 8MiB, paper: advertised}}
repetitions:
  smoke: 1
  small: {until: settled, budget: 8s}
  paper: {until: settled, budget: 20m}
warmup: 0

figures:
  - id: forkgraph-fig11
    title: Each technique added to those before it
    x: [workload, graph]
    y:
      - {label: speed-up over Ligra, value: "seconds[baseline] / seconds"}
      - {label: edges relative to serial, value: "edges_visited / edges_visited[serial]"}
    log: true

claims:
  - figure: forkgraph-fig11
    says: Priority and yielding together improve on consolidation alone.
    paper_value: 1.3 to 16.2x
    where: {contender: +yielding}
    value: seconds[+consolidation] / seconds
    at_least: 1.3
    conditions: &paper
      machine: 10-core Xeon W-2155, 13.75 MB LLC
      threads: 10
      graphs: two road networks, LiveJournal and Twitter
      note: Unconsolidated operations pay for no atomics here.
  - figure: forkgraph-fig11
    says: Buffering alone speeds up landmark labelling on roads.
    paper_value: 25x
    where: {contender: +buffer, workload: landmarks}
    value: seconds[baseline] / seconds
    at_least: 25
    conditions: *paper
