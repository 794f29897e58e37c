# Sizes that would leave a thread fewer than 8 segments are halved, so the sweep stops at 1MiB.
name: syze-segment-size
description: BFS by initial segment size.

graphs:
  - name: hubs first
    source: {smoke: "kron:scale=10,scramble=false", small: "kron:scale=21,scramble=false", paper: twitter}
    weights: 1..19
workloads: [{kind: bfs, sources: 1}]
engines:
  - engine: syze
    segment_size: {smoke: [16KiB, 256KiB], small: [16KiB, 32KiB, 64KiB, 128KiB, 256KiB, 512KiB, 1MiB]}
cache: {llc: {small: 8MiB, paper: advertised}}
repetitions:
  smoke: 2
  small: {until: settled, budget: 8s}
  paper: {until: settled, budget: 20m}

figures:
  - id: syze-fig10
    title: BFS time by initial segment size, relative to 16 KiB
    kind: lines
    x: option_segment_size
    y: {label: relative time, value: "seconds / seconds[option_segment_size=16KiB]"}

claims:
  - figure: syze-fig10
    says: The best initial size lies between the sizes of L1 and L2.
    paper_value: best between L1 and L2
    where: {option_segment_size: 256KiB}
    value: min(seconds[option_segment_size=64KiB|option_segment_size=128KiB|option_segment_size=256KiB]) / min(seconds[option_segment_size=*])
    at_most: 1.05
    conditions: {machine: 2 x 10-core Xeon Silver 4210, threads: 36, graphs: "Twitter, LiveJournal and three other skewed graphs"}
