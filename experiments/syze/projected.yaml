# Few machines have the paper's threads. So each engine runs on that many all the same, with a layout
# cut for them, and its tasks' CPU times are replayed on as many workers. No replay is faster than
# the paper's machine could stream its bytes: 230 GB/s, from 12 channels of DDR4-2400.
# Equal and unequal segments both shrink with the graph, to be as many as the paper's. That doubles their
# work and not Ligra's, so Ligra is met on a graph that overflows the cache, with the paper's size of
# segment, which the engine halves until each thread has eight.
name: syze-projected
description: Ligra and equal and unequal segments, projected onto the paper's 20 and 36 threads.

graphs:
  - name: social
    source: {smoke: "followers:scale=10", small: "followers:scale=21", paper: twitter}
    weights: 1..19
  - name: scrambled
    source: {smoke: "kron:scale=10", small: "kron:scale=21,degree=4", paper: "kron:scale=23"}
    weights: 1..19
  - name: large social
    source: {smoke: "followers:scale=11", small: "followers:scale=23", paper: twitter-mpi}
    weights: 1..19
workloads:
  - {kind: pagerank, iterations: {smoke: 1, small: 5, paper: 20}, precision: f32}
  - {smoke: [], small: [wcc, {kind: sssp, sources: max-degree}, {kind: bfs, sources: max-degree}]}
engines:
  - {engine: ligra, only: &large {graphs: [large social]}}
  - {engine: syze, label: syze, interleave: false, segment_size: 512KiB, only: *large}
  - {engine: syze, label: equal, subdivide: false, interleave: false, segment_size: &segment {small: 32KiB, paper: 512KiB}, only: &shrunk {graphs: [social, scrambled]}}
  - {engine: syze, label: syze, interleave: false, segment_size: *segment, only: *shrunk}
threads: 36
baseline: equal
cache: {llc: {small: 8MiB, paper: advertised}}
repetitions:
  smoke: 1
  small: {until: judged, budget: 40s}
  paper: {until: judged, budget: 20m}
workers: 6
warmup: {smoke: 0, small: 2}
detail: true

figures:
  - id: syze-fig7
    title: PageRank's speed-up and parallel efficiency, replayed with no limit on bandwidth
    kind: lines
    where: {workload: pagerank, graph: social, engine: syze}
    x: projected_workers
    y:
      - {label: speed-up, value: projected_uncapped_speedup}
      - {label: parallel efficiency, value: projected_uncapped_speedup / projected_workers, unit: "%"}
  - id: syze-fig9
    title: Equal, half and full, as speed-up over equal segments on 20 workers
    caption: Every projected worker is a whole core, where 16 of the paper's 36 share one.
    where: {contender: syze, graph: social}
    x: workload
    series: measure
    y:
      - label: equal, 36 workers
        value: (max(at(projected_uncapped_seconds, projected_workers, 20), projected_bytes / 230e9))[equal] / (max(at(projected_uncapped_seconds, projected_workers, 36), projected_bytes / 230e9))[equal]
      - label: unequal, 20 workers
        value: &half (max(at(projected_uncapped_seconds, projected_workers, 20), projected_bytes / 230e9))[equal] / max(at(projected_uncapped_seconds, projected_workers, 20), projected_bytes / 230e9)
      - label: unequal, 36 workers
        value: &full (max(at(projected_uncapped_seconds, projected_workers, 20), projected_bytes / 230e9))[equal] / max(at(projected_uncapped_seconds, projected_workers, 36), projected_bytes / 230e9)
  - id: syze-table3-projected
    title: Speed-up over Ligra, both on 36 workers
    where: {contender: syze, graph: large social}
    x: workload
    y:
      - label: speed-up
        value: &ligra (max(at(projected_uncapped_seconds, projected_workers, 36), projected_bytes / 230e9))[ligra] / max(at(projected_uncapped_seconds, projected_workers, 36), projected_bytes / 230e9)
  - id: syze-table3-equal
    title: Speed-up on 36 workers over equal segments on 20
    where: {contender: syze, graph: social}
    x: workload
    y: {label: speed-up, value: *full}

claims:
  - figure: syze-fig7
    kind: speed
    optimistic: true
    says: Syze has the parallelism to scale to 20 threads.
    paper_value: 9.85x
    where: {contender: syze, workload: pagerank, graph: social}
    value: work_seconds / max(at(projected_uncapped_seconds, projected_workers, 20), projected_bytes / 230e9)
    at_least: 9.85
    requires: &many {vertices / segment_vertices: 115}
    control: {contender: equal}
    cause:
      if: {span_seconds / work_seconds: 0.1}
      says: >-
        Its critical path alone is {span_seconds / work_seconds}% of its work.
    conditions: &twitter
      machine: 2 x 10-core Xeon Silver 4210
      threads: 20
      graphs: Twitter
      ratios: &ratios [{label: segments for each of 20 threads, value: vertices / segment_vertices / 20, paper: 32}]
  - figure: syze-fig7
    kind: mechanism
    says: On 20 threads it scales better than equal segments.
    paper_value: 9.85x against 5.99x
    where: {contender: syze, workload: pagerank, graph: social}
    value: (work_seconds / max(at(projected_uncapped_seconds, projected_workers, 20), projected_bytes / 230e9)) / (work_seconds / max(at(projected_uncapped_seconds, projected_workers, 20), projected_bytes / 230e9))[equal]
    at_least: 1.64
    requires: *many
    control: {graph: scrambled}
    cause: &equal
      - if: {"(span_seconds / work_seconds)[equal]": {at_most: 0.1}}
        says: >-
          The critical path of equal segments is only {(span_seconds / work_seconds)[equal]}% of their
          work.
      - if: {"work_seconds / work_seconds[equal]": 1.15}
        says: >-
          Subdividing makes {work_seconds / work_seconds[equal]} times the work.
    conditions: *twitter
  - figure: syze-fig9
    kind: premise
    says: With equal segments, more threads gain little.
    paper_value: 1.06x
    where: {contender: equal}
    value: max(at(projected_uncapped_seconds, projected_workers, 20), projected_bytes / 230e9) / max(at(projected_uncapped_seconds, projected_workers, 36), projected_bytes / 230e9)
    at_most: 1.06
    requires: *many
    control: {graph: scrambled}
    conditions: &paper
      machine: 2 x 10-core Xeon Silver 4210
      threads: 36
      graphs: Twitter, LiveJournal's groups and three other skewed graphs
      ratios: *ratios
  - figure: syze-fig9
    kind: speed
    says: Unequal segments on 20 threads beat equal ones.
    paper_value: 1.76x
    where: {contender: syze, graph: social}
    value: *half
    at_least: 1.76
    requires: *many
    control: {graph: scrambled}
    cause: *equal
    conditions: *paper
  - figure: syze-fig9
    kind: speed
    says: Unequal segments on 36 threads gain the most.
    paper_value: 2.09x
    where: {contender: syze, graph: social}
    value: *full
    at_least: 2.09
    requires: *many
    control: {graph: scrambled}
    cause: *equal
    conditions: *paper
  - figure: syze-table3-projected
    kind: speed
    headline: true
    says: Syze is faster than Ligra.
    paper_value: up to 17.76x
    where: {contender: syze, graph: large social}
    value: *ligra
    combine: max
    at_least: 17.76
    requires: *many
    no_control: Equal segments share the partition-centric design, which is most of the gain.
    conditions:
      machine: 2 x 10-core Xeon Silver 4210
      threads: 36
      graphs: Twitter, LiveJournal's groups and three other skewed graphs
      note: The projection leaves out contention for memory, which would cost Ligra the more.
      baseline: Our Ligra's PageRank measured 5.3 times as fast as the original's.
      ratios: *ratios
  - figure: syze-table3-equal
    kind: speed
    headline: true
    says: Syze is faster than equal segments.
    paper_value: up to 2.81x over GPOP
    where: {contender: syze, graph: social}
    value: *full
    combine: max
    at_least: 2.81
    requires: *many
    control: {graph: scrambled}
    cause: *equal
    conditions: *paper
