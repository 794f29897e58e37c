# Syze against Ligra and against equal segments, which stand for GPOP. The paper subdivides hot
# segments, so its graphs have their hubs close together, as an unscrambled Kronecker graph does.
# `interleave: false` keeps to the paper's algorithm 1, whose tasks do not depend on their order.
name: syze-speed
description: Time, preparation and balance with unequal and equal segments.

graphs:
  - name: hubs first
    source: {smoke: "kron:scale=10,scramble=false", small: "kron:scale=21,scramble=false", paper: twitter}
    weights: 1..19
  - name: by degree
    source: {smoke: "powerlaw:scale=10,scramble=false", small: "powerlaw:scale=21,scramble=false", paper: livejournal}
    weights: 1..19
workloads:
  - {kind: pagerank, iterations: {smoke: 2, small: 5, paper: 20}, precision: f32}
  - wcc
  - {kind: sssp, sources: 1}
  - {kind: bfs, sources: 1}
engines:
  - ligra
  - {engine: syze, label: equal, subdivide: false, interleave: false}
  - {engine: syze, label: syze, interleave: false}
baseline: equal
cache: {llc: {small: 8MiB, paper: advertised}}
repetitions:
  smoke: 2
  small: {until: settled, budget: 8s}
  paper: {until: settled, budget: 20m}
detail: true

figures:
  - id: syze-table3
    title: Processing time
    kind: table
    x: [workload, graph]
  - id: syze-table5
    title: Preparation time
    caption: Ligra runs on the loaded rows as they are, so it has next to nothing to prepare here.
    kind: table
    where: {workload: pagerank}
    x: [graph, contender]
    y:
      - {label: preparation, value: prepare_seconds}
      - {label: Syze's PageRank iterations, value: "prepare_seconds / (seconds[syze] / param_iterations)"}
  - id: syze-fig6
    title: Speed-up over equal segments of the whole run, the longest task and the mean task
    where: {contender: syze}
    series: measure
    combine: geomean
    y:
      - {label: whole run, value: "seconds[equal] / seconds"}
      - {label: longest task, value: "longest_task_seconds[equal] / longest_task_seconds"}
      - {label: mean task, value: "mean_task_seconds[equal] / mean_task_seconds"}
  - id: syze-table6
    title: Subgraphs, inter-edges and the time to locate every vertex
    caption: Equal segments are located by the same code, with no chain bits.
    kind: table
    where: {workload: pagerank, engine: syze}
    x: [graph, contender]
    y: [subgraphs, inter_edges, locate_seconds]
  - id: syze-fig9
    title: Equal, half and full, as speed-up over equal segments on 20 workers
    caption: Measured tasks, replayed. Every projected worker is a whole core, where 16 of the paper's 36 share one.
    where: {contender: syze}
    x: workload
    series: measure
    combine: geomean
    y:
      - label: equal, 36 workers
        value: at(projected_uncapped_seconds[equal], projected_workers, 20) / at(projected_uncapped_seconds[equal], projected_workers, 36)
      - label: unequal, 20 workers
        value: &half at(projected_uncapped_seconds[equal], projected_workers, 20) / at(projected_uncapped_seconds, projected_workers, 20)
      - label: unequal, 36 workers
        value: &full at(projected_uncapped_seconds[equal], projected_workers, 20) / at(projected_uncapped_seconds, projected_workers, 36)

claims:
  - figure: syze-table3
    says: Syze is faster than Ligra over the four workloads.
    paper_value: mean 3.34x
    where: {contender: syze}
    value: seconds[ligra] / seconds
    at_least: 3.34
    conditions: &paper {machine: 2 x 10-core Xeon Silver 4210, threads: 36, graphs: "Twitter, LiveJournal and three other skewed graphs"}
  - figure: syze-table3
    says: Syze is faster than equal segments.
    paper_value: mean 1.80x over GPOP
    where: {contender: syze}
    value: seconds[equal] / seconds
    at_least: 1.8
    conditions: *paper
  - figure: syze-table3
    says: Ligra is the faster at BFS.
    paper_value: on four graphs of five
    where: {contender: syze, workload: bfs}
    value: seconds / seconds[ligra]
    at_least: 1
    conditions: *paper
  - figure: syze-table5
    says: Preparing costs about 20 PageRank iterations.
    paper_value: 20.453 iterations
    where: {contender: syze, workload: pagerank}
    value: prepare_seconds / (seconds / param_iterations)
    at_most: 20.453
    conditions: *paper
  - figure: syze-fig6
    says: Subdividing shortens the longest task.
    paper_value: 1.02 to 4.07x
    where: {contender: syze}
    value: longest_task_seconds[equal] / longest_task_seconds
    at_least: 1.02
    conditions: *paper
  - figure: syze-table6
    says: Subdividing adds subgraphs.
    paper_value: 1.17 to 1.34x
    where: {contender: syze, workload: pagerank}
    value: subgraphs / subgraphs[equal]
    combine: min
    at_least: 1.17
    conditions: *paper
  - figure: syze-table6
    says: Subdividing adds inter-edges.
    paper_value: 1.14 to 2.28x
    where: {contender: syze, workload: pagerank}
    value: inter_edges / inter_edges[equal]
    combine: min
    at_least: 1.14
    conditions: *paper
  - figure: syze-fig9
    says: More threads alone gain little.
    paper_value: 1.06x
    where: {contender: equal}
    value: at(projected_uncapped_seconds, projected_workers, 20) / at(projected_uncapped_seconds, projected_workers, 36)
    at_most: 1.06
    conditions: *paper
  - figure: syze-fig9
    says: Unequal segments on 20 threads beat equal ones.
    paper_value: 1.76x
    where: {contender: syze}
    value: *half
    at_least: 1.76
    conditions: *paper
  - figure: syze-fig9
    says: Unequal segments on 36 threads gain the most.
    paper_value: 2.09x
    where: {contender: syze}
    value: *full
    at_least: 2.09
    conditions: *paper
