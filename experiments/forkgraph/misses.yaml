name: forkgraph-misses
description: >-
  Cache misses under the simulator, with graphs and cache scaled down together. The simulator runs
  threads one at a time, so it understates how queries evict each other's lines.
graphs:
  - name: roads
    source: {smoke: "road:scale=8", small: "road:scale=15", paper: road-ny}
    weights: 1..19
  - name: social
    source: {smoke: "kron:scale=7", small: "kron:scale=15", paper: "kron:scale=18"}
workloads:
  - {kind: landmarks, sources: {smoke: 2, small: 32, paper: 128}, only: {graphs: [roads]}}
  - kind: ncp
    sources: {smoke: 2, small: 32, paper: 128}
    epsilon: {smoke: 1e-3, small: 1e-5, paper: 1e-6}
    only: {graphs: [social]}
engines:
  - {engine: ligra, label: ligra one thread, threads_per_job: 1}
  - {engine: ligra, label: ligra all threads, threads_per_job: all}
  - serial
  - forkgraph
baseline: ligra one thread
counters: simulated
cache: {llc: {smoke: 16KiB, small: 64KiB, paper: 512KiB}}
repetitions:
  smoke: 1
  small: {until: settled, budget: 8s}
  paper: {until: settled, budget: 20m}
warmup: 0

figures:
  - id: forkgraph-table1
    title: Many pushes, by threads for each query
    kind: table
    where: {workload: ncp}
    x: contender
    y:
      - instructions
      - llc_loads
      - {label: LLC miss ratio, value: llc_misses / llc_loads, unit: "%"}
      - seconds
  - id: forkgraph-fig10
    title: LLC misses and edges processed by a query
    x: [workload, graph]
    y:
      - {label: LLC misses a query, value: "llc_misses / queries[forkgraph]"}
      - {label: edges a query, value: "edges_visited / queries[forkgraph]"}
    log: true

claims:
  - figure: forkgraph-table1
    says: Ligra misses the LLC more often at one thread a query than at all threads.
    paper_value: 79.0% against 48.1%
    where: {contender: ligra one thread, workload: ncp}
    value: (llc_misses / llc_loads) / (llc_misses[ligra all threads] / llc_loads[ligra all threads])
    at_least: 1.64
    conditions: &paper
      machine: 10-core Xeon W-2155, 13.75 MB LLC
      threads: 10
      graphs: LiveJournal for Table 1; two road networks, LiveJournal and Twitter for Fig. 10
      note: The paper read hardware counters.
  - figure: forkgraph-fig10
    says: ForkGraph has far fewer LLC misses than Ligra at one thread a query.
    paper_value: up to 100x fewer
    where: {contender: forkgraph}
    value: llc_misses[baseline] / llc_misses
    combine: max
    at_least: 100
    conditions: *paper
  - figure: forkgraph-fig10
    says: ForkGraph has fewer LLC misses than a sequential algorithm on each core.
    paper_value: not measured in the paper
    where: {contender: forkgraph}
    value: llc_misses[serial] / llc_misses
    combine: min
    at_least: 1
    conditions: *paper
