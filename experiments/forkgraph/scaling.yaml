name: forkgraph-scaling
description: Landmark labelling by the number of threads and of queries.
graphs:
  - name: roads
    source: {smoke: "road:scale=9", small: "road:scale=20", paper: road-usa}
    weights: {smoke: 1..19, small: 1..19, paper: 1..24}
workloads:
  - {kind: landmarks, name: few, sources: {smoke: 2, small: 2, paper: 16}}
  - {kind: landmarks, name: some, sources: {smoke: 4, small: 8, paper: 128}}
  - {kind: landmarks, name: many, sources: {smoke: 8, small: 32, paper: 1024}}
engines:
  - {engine: ligra, label: ligra one thread, threads_per_job: 1, only: {workloads: [few]}}
  - serial
  - forkgraph
baseline: serial
threads: doubling
cache: {llc: {smoke: 4KiB, small: 8MiB, paper: advertised}}
repetitions:
  smoke: 1
  small: {until: settled, budget: 8s}
  paper: {until: settled, budget: 20m}
warmup: 0

figures:
  - id: forkgraph-scaling
    title: Speed-up by threads
    kind: lines
    x: threads
    panels: workload
    y: {label: speed-up, value: "seconds[threads=1] / seconds"}
  - id: forkgraph-scaling-queries
    title: Throughput by the number of queries
    where: {threads: max}
    x: param_sources
    x_label: queries
    combine: mean
    y: {label: queries a second, value: param_sources / seconds}

claims:
  - figure: forkgraph-scaling
    says: ForkGraph keeps its parallel efficiency up to all cores.
    paper_value: 7 to 8x on 10 cores, an efficiency of 70 to 80%
    where: {contender: forkgraph, workload: many, threads: max}
    value: seconds[threads=1] / seconds / threads
    unit: "%"
    at_least: 0.7
    conditions: &paper
      machine: 10-core Xeon W-2155, 13.75 MB LLC
      threads: 10
      graphs: all eight
      note: Efficiency on fewer cores is an easier test.
  - figure: forkgraph-scaling
    says: Throughput stays high as the batch grows.
    paper_value: remains high
    where: {contender: forkgraph, workload: many, threads: max}
    value: (queries / seconds) / max(queries[workload=some] / seconds[workload=some], queries[workload=few] / seconds[workload=few])
    at_least: 0.9
    conditions: *paper
