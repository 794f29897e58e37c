# A few threads rarely wait on one hot segment, so the measured tasks are also replayed on more
# workers. The replay is checked against the real runs.
name: syze-scaling
description: Imbalance among PageRank's tasks, and what it does to scaling.

graphs:
  - name: hubs first
    source: {smoke: "kron:scale=10,scramble=false", small: "kron:scale=21,scramble=false", paper: twitter}
    weights: 1..19
workloads:
  - {kind: pagerank, iterations: {smoke: 2, small: 5, paper: 20}, precision: f32}
engines:
  - {engine: syze, label: equal, subdivide: false, interleave: false}
  - {engine: syze, label: syze, interleave: false}
threads: doubling
baseline: equal
cache: {llc: {small: 8MiB, paper: advertised}}
repetitions:
  smoke: 2
  small: {until: settled, budget: 8s}
  paper: {until: settled, budget: 20m}
detail: true

figures:
  - id: syze-table1
    title: Task time an iteration and degree sum, by equal segment
    kind: table
    where: {contender: equal, threads: max}
    y:
      - {label: longest task, value: longest_task_seconds / param_iterations}
      - {label: mean task, value: mean_task_seconds / param_iterations}
      - {label: shortest task, value: min(task_seconds) / param_iterations}
      - {label: longest over mean, value: longest_task_seconds / mean_task_seconds}
      - {label: greatest degree sum, value: max(subgraph_arcs)}
      - {label: mean degree sum, value: mean(subgraph_arcs)}
      - {label: least degree sum, value: min(subgraph_arcs)}
  - id: syze-fig7
    title: Speed-up and parallel efficiency, replayed on more workers with no limit on bandwidth
    kind: lines
    where: {threads: max}
    x: projected_workers
    y:
      - {label: speed-up, value: projected_uncapped_speedup}
      - {label: parallel efficiency, value: projected_uncapped_speedup / projected_workers, unit: "%"}
  - id: syze-fig7-measured
    title: Speed-up and parallel efficiency by threads, and the replay against them
    kind: table
    x: [contender, threads]
    y:
      - {label: speed-up, value: "seconds[threads=1] / seconds"}
      - {label: parallel efficiency, value: parallel_efficiency, unit: "%"}
      - {label: replay over the run replayed, value: replay_over_real}
      - label: one thread's tasks on two workers over this run
        value: at(projected_uncapped_seconds[threads=1], projected_workers[threads=1], 2) / seconds

claims:
  - figure: syze-table1
    says: With equal segments the longest task is far longer than the mean.
    paper_value: 52.86x
    where: {contender: equal, threads: max}
    value: longest_task_seconds / mean_task_seconds
    at_least: 52.86
    conditions: &paper
      machine: 2 x 10-core Xeon Silver 4210
      threads: 20
      graphs: Twitter
      note: The ratio cannot exceed the number of segments, of which Twitter has 636.
  - figure: syze-fig7
    says: Syze scales to 20 threads.
    paper_value: 9.85x
    where: {contender: syze, threads: max}
    value: at(projected_uncapped_speedup, projected_workers, 20)
    at_least: 9.85
    conditions: *paper
  - figure: syze-fig7
    says: On 20 threads it scales better than equal segments.
    paper_value: 9.85x against 5.99x
    where: {contender: syze, threads: max}
    value: at(projected_uncapped_speedup, projected_workers, 20) / at(projected_uncapped_speedup[equal], projected_workers, 20)
    at_least: 1.64
    conditions: *paper
  - figure: syze-fig7
    says: At a run's own thread count, the replay gives back its time.
    paper_value: not in the paper; a check of the projection
    value: abs(replay_over_real - 1)
    unit: "%"
    combine: max
    at_most: 0.05
