name: forkgraph-overall
description: >-
  The three applications against Ligra at one thread a query and at all threads, and against the best
  sequential algorithm on each core, which the paper does not time.
graphs:
  - name: roads
    source: {smoke: "road:scale=9", small: "road:scale=20", paper: road-usa}
    weights: {smoke: 1..19, small: 1..19, paper: 1..24}
  - name: social
    source: {smoke: "kron:scale=8", small: "kron:scale=20", paper: livejournal}
workloads:
  - {kind: bc, name: bc, weighted: true, sources: {smoke: 4, small: 4, paper: 100}, only: {graphs: [roads]}}
  - {kind: bc, name: bc, sources: {smoke: 4, small: 8, paper: 100}, only: {graphs: [social]}}
  - kind: ncp
    sources: {smoke: 4, small: 100, paper: 485}
    epsilon: {smoke: 1e-4, small: 1e-6, paper: 1e-7}
    only: {graphs: [social]}
  - {kind: landmarks, sources: {smoke: 4, small: 8, paper: 1024}, only: {graphs: [roads]}}
engines:
  - {engine: ligra, label: ligra one thread, threads_per_job: 1}
  - {engine: ligra, label: ligra all threads, threads_per_job: all}
  - serial
  - forkgraph
baseline: ligra one thread
cache: {llc: {smoke: 4KiB, small: 8MiB, paper: advertised}}
repetitions:
  smoke: 1
  small: {until: settled, budget: 8s}
  paper: {until: settled, budget: 20m}
warmup: 0

figures:
  - id: forkgraph-fig9
    title: Time relative to Ligra at one thread a query
    x: [workload, graph]
    y: {label: relative time, value: "seconds / seconds[baseline]"}
    log: true
  - id: forkgraph-table3
    title: Time and memory of the network community profile
    kind: table
    where: {workload: ncp}
    x: contender
    y: [seconds, peak_rss_bytes]
  - id: forkgraph-fig10-edges
    title: Edges processed by a query
    where: {workload: [landmarks, ncp]}
    x: [workload, graph]
    y: {label: edges a query, value: "edges_visited / queries[forkgraph]"}
    log: true

claims:
  - figure: forkgraph-fig9
    says: ForkGraph is faster than Ligra at one thread a query.
    paper_value: 32x on average
    where: {contender: forkgraph}
    value: seconds[baseline] / seconds
    at_least: 32
    conditions: &paper
      machine: 10-core Xeon W-2155, 13.75 MB LLC
      threads: 10
      graphs: three road networks and five social, web and citation graphs
      note: Our Ligra pushes with sparse state, and the mean here is geometric.
  - figure: forkgraph-fig9
    says: ForkGraph is faster than Ligra with all threads on each query.
    paper_value: 51x on average
    where: {contender: forkgraph}
    value: seconds[ligra all threads] / seconds
    at_least: 51
    conditions: *paper
  - figure: forkgraph-fig9
    says: ForkGraph is faster than a sequential algorithm on each core.
    paper_value: not measured in the paper
    where: {contender: forkgraph}
    value: seconds[serial] / seconds
    at_least: 1
    conditions: *paper
  - figure: forkgraph-table3
    says: ForkGraph finds the profile sooner than Ligra at its better setting.
    paper_value: 1.75 to 28x
    where: {contender: forkgraph, workload: ncp}
    value: min(seconds[engine=ligra]) / seconds
    at_least: 1.75
    conditions: *paper
  - figure: forkgraph-table3
    says: Buffers cost little memory beyond Ligra's.
    paper_value: 5 to 19% more
    where: {contender: forkgraph, workload: ncp}
    value: peak_rss_bytes / peak_rss_bytes[baseline]
    at_most: 1.19
    conditions: *paper
  - figure: forkgraph-fig10
    says: On shortest paths ForkGraph processes a bounded multiple of Dijkstra's edges.
    paper_value: 10.4 to 16.7x
    where: {contender: forkgraph, workload: landmarks}
    value: edges_visited / edges_visited[serial]
    at_most: 16.7
    conditions: *paper
  - figure: forkgraph-fig10
    says: On NCP it processes a bounded multiple of the sequential push's edges.
    paper_value: 5.2 to 9.4x
    where: {contender: forkgraph, workload: ncp}
    value: edges_visited / edges_visited[serial]
    at_most: 9.4
    conditions: *paper
