name: forkgraph-partitions
description: How the graph is cut, and into what size. The default is the usable LLC.
graphs:
  - name: roads
    source: {smoke: "road:scale=9", small: "road:scale=20", paper: road-usa}
    weights: {smoke: 1..19, small: 1..19, paper: 1..24}
workloads:
  - {kind: landmarks, sources: {smoke: 4, small: 8, paper: 1024}}
engines:
  - {engine: ligra, label: ligra one thread, threads_per_job: 1}
  - serial
  - {engine: forkgraph, label: "{partition}", partition: [metis, ranges, random]}
  - engine: forkgraph
    label: "metis, {partition_size}"
    partition_size: {smoke: [1KiB], small: [32KiB, 512KiB, 2MiB], paper: [256KiB, 2MiB, 64MiB, 256MiB]}
  - {engine: forkgraph, label: one partition, partitions: 1}
baseline: serial
cache: {llc: {smoke: 4KiB, small: 8MiB, paper: advertised}}
repetitions:
  smoke: 1
  small: {until: settled, budget: 8s}
  paper: {until: settled, budget: 20m}
warmup: 0

figures:
  - id: forkgraph-partitions
    title: Partitioning methods and sizes
    x: contender
    y: {label: speed-up over serial, value: "seconds[baseline] / seconds"}
  - id: forkgraph-partitions-cost
    title: What each partitioning cuts and costs
    caption: A METIS result that was kept from an earlier run counts at the time that it took then.
    kind: table
    where: {engine: forkgraph}
    x: contender
    y:
      - partitions
      - {label: arcs cut, value: cut_share, unit: "%"}
      - {label: edges relative to Dijkstra, value: work_ratio}
      - seconds
      - prepare_seconds

claims:
  - figure: forkgraph-partitions
    says: METIS partitions beat random ones.
    paper_value: up to 14.1x
    where: {contender: metis}
    value: seconds[random] / seconds
    combine: max
    at_least: 14.1
    conditions: &paper
      machine: 10-core Xeon W-2155, 13.75 MB LLC
      threads: 10
      graphs: road networks and others
  - figure: forkgraph-partitions
    says: METIS partitions beat contiguous ranges.
    paper_value: up to 4.2x
    where: {contender: metis}
    value: seconds[ranges] / seconds
    combine: max
    at_least: 4.2
    conditions: *paper
  - figure: forkgraph-partitions
    says: Partitions of the LLC's size are about the best.
    paper_value: LLC size is best in most cases
    where: {contender: metis}
    value: seconds / min(seconds[engine=forkgraph])
    at_most: 1.1
    conditions: *paper
