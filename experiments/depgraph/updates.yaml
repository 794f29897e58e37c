# `DepGraph-S` is the paper's schedule: `priority: false`. Ligra-o is `ligra` run asynchronously.
# The graphs are small because every cell runs to convergence; counts of updates hardly depend on size.
name: depgraph-updates
description: Useful updates, the time they take, and what the hub index adds.

graphs:
  - name: skewed
    source: {smoke: "kron:scale=8", small: "kron:scale=18", paper: friendster}
    weights: 1..19
  - name: mesh
    source: {smoke: "road:scale=8", small: "road:scale=16", paper: amazon}
    weights: 1..19
workloads:
  - {kind: pagerank-delta, tolerance: &tolerance {small: 1e-3, paper: 1e-5}}
  - {smoke: [], small: [{kind: adsorption, tolerance: *tolerance}, wcc]}
  - {kind: sssp, sources: 1}
engines:
  - ligra
  - {engine: ligra, label: Ligra-o, asynchronous: true}
  - {engine: depgraph, label: DepGraph-S, priority: false}
  - {engine: depgraph, label: no index, priority: false, hub_index: false}
  - {engine: depgraph, label: with priority}
  - {engine: depgraph, label: sequential, sequential: true, only: {workloads: [pagerank-delta]}}
baseline: Ligra-o
cache: {llc: {small: 8MiB, paper: advertised}}
repetitions:
  smoke: 1
  small: {until: settled, budget: 6s}
  paper: {until: settled, budget: 20m}
detail: true

figures:
  - id: depgraph-fig4
    title: Useful updates of PageRank
    caption: The updates of the sequential depth-first run over each contender's. That run is not optimal, so a share can pass 100%.
    where: {workload: pagerank-delta}
    y: {label: useful updates, value: "updates[sequential] / updates", unit: "%"}
  - id: depgraph-fig4-active
    title: Active vertices by round of PageRank
    kind: lines
    where: {workload: pagerank-delta, contender: [ligra, Ligra-o, DepGraph-S]}
    x: index
    x_label: round
    y: {label: active vertices, value: active_by_round / vertices, unit: "%"}
  - id: depgraph-fig4-hubs
    title: Messages on core paths and on arcs between their ends
    where: {contender: DepGraph-S}
    series: workload
    y: {label: share of messages, value: core_messages / edges_visited, unit: "%"}
  - id: depgraph-fig9
    title: Time of DepGraph-S by phase, over Ligra-o's whole time
    caption: Shares are sampled in an untimed run. Processing includes its cache misses, which the paper counts as other time.
    kind: stacked
    where: {contender: DepGraph-S}
    x: workload
    panels: graph
    y:
      - {label: processing, value: "processing_share * seconds / seconds[baseline]"}
      - {label: fetching, value: "fetching_share * seconds / seconds[baseline]"}
      - {label: hub index, value: "index_share * seconds / seconds[baseline]"}
      - {label: idle, value: "idle_share * seconds / seconds[baseline]"}
  - id: depgraph-fig10
    title: Updates over Ligra-o's
    where: {contender: [ligra, Ligra-o, DepGraph-S, with priority]}
    x: workload
    panels: graph
    y: {label: relative updates, value: "updates / updates[baseline]"}
  - id: depgraph-fig11
    title: Speed-up over Ligra-o, with and without the hub index
    where: {contender: [DepGraph-S, no index, with priority]}
    x: workload
    panels: graph
    y: {label: speed-up, value: "seconds[baseline] / seconds"}
  - id: depgraph-fig12
    title: Share of the cores' time in useful updates of PageRank
    caption: Ligra-o is not sampled, so all its time counts as processing. That is an upper bound.
    where: {workload: pagerank-delta, contender: DepGraph-S}
    series: measure
    y:
      - {label: Ligra-o, value: "updates[sequential] / updates[baseline]", unit: "%"}
      - {label: DepGraph-S, value: "processing_share * updates[sequential] / updates", unit: "%"}
  - id: depgraph-overhead
    title: Preparation and the hub index's size
    kind: table
    where: {workload: pagerank-delta, contender: DepGraph-S}
    y:
      - {label: preparation, value: prepare_seconds}
      - {label: over Ligra-o's, value: "prepare_seconds / prepare_seconds[baseline]"}
      - hubs
      - core_vertices
      - index_entries
      - {label: index's share of storage, value: &storage index_bytes / (index_bytes + csr_bytes), unit: "%"}

claims:
  - figure: depgraph-fig4
    says: Few of Ligra's updates are useful.
    paper_value: 7.4 to 14.5%
    where: {workload: pagerank-delta, contender: ligra}
    value: updates[sequential] / updates
    unit: "%"
    at_most: 0.145
    no_effect: 0.5
    conditions: &xeon {machine: 2 x 28-core Xeon Platinum 8180, graphs: six SNAP graphs}
  - figure: depgraph-fig4
    says: Few of asynchronous Ligra's updates are useful.
    paper_value: 14.6 to 21.9%
    where: {workload: pagerank-delta, contender: Ligra-o}
    value: updates[sequential] / updates
    unit: "%"
    at_most: 0.219
    no_effect: 0.5
    conditions: *xeon
  - figure: depgraph-fig4
    says: Most propagation passes between the top 0.5% of vertices.
    paper_value: over 60%
    where: {workload: pagerank-delta, contender: DepGraph-S, graph: skewed}
    value: core_messages / edges_visited
    unit: "%"
    at_least: 0.6
    no_effect: 0.5
    conditions:
      graphs: six SNAP graphs
      note: The paper does not say which paths it counts. These are the indexed core paths and single arcs between their ends.
  - figure: depgraph-fig9
    says: DepGraph-S spends far less time processing than Ligra-o.
    paper_value: 16.9 to 37.0% of its processing time
    where: {contender: DepGraph-S}
    value: processing_share * seconds / seconds[baseline]
    unit: "%"
    at_most: 0.37
    conditions:
      machine: 64 simulated Skylake-like cores
      threads: 64
      graphs: six SNAP graphs
      note: Here processing includes its cache misses, and all of Ligra-o's time counts as processing.
  - figure: depgraph-fig9
    says: Most of DepGraph-S's time is not processing.
    paper_value: 57.9 to 95.0%
    where: {contender: DepGraph-S}
    value: 1 - processing_share
    unit: "%"
    combine: mean
    at_least: 0.579
    at_most: 0.95
    no_effect: 0.5
    conditions: &paper {machine: 64 simulated Skylake-like cores, threads: 64, graphs: six SNAP graphs}
  - figure: depgraph-fig10
    says: Following chains makes fewer updates than Ligra-o.
    paper_value: 61.4 to 82.2% fewer (H; S slightly fewer still)
    where: {contender: DepGraph-S}
    value: updates / updates[baseline]
    at_most: 0.386
    conditions: *paper
  - figure: depgraph-fig11
    says: The hub index makes the run faster. To give 56.9% of a 5x speed-up, it must make it 1.84x as fast.
    paper_value: 56.9 to 71.5% of the gain (H)
    where: {contender: DepGraph-S}
    value: seconds[no index] / seconds
    at_least: 1.84
    conditions: &hardware
      machine: 64 simulated Skylake-like cores
      threads: 64
      graphs: six SNAP graphs
      note: The paper's value is for its simulated accelerator, DepGraph-H. This is the software form.
  - figure: depgraph-fig12
    says: More of the cores' time goes to useful updates than in Ligra-o.
    paper_value: higher (H)
    where: {workload: pagerank-delta, contender: DepGraph-S}
    value: processing_share * updates[baseline] / updates
    at_least: 1
    conditions: *hardware
  - figure: depgraph-overhead
    says: Finding hubs and core vertices adds little to preparation.
    paper_value: up to 9.2% more
    where: {workload: pagerank-delta, contender: DepGraph-S}
    value: prepare_seconds / prepare_seconds[baseline]
    combine: max
    at_most: 1.092
    no_effect: 2
    conditions:
      graphs: six SNAP graphs
      note: Here Ligra-o prepares little more than degrees, and DepGraph also traces its core paths beforehand.
  - figure: depgraph-overhead
    says: The hub index is a small part of the storage.
    paper_value: 0.9 to 2.8%
    where: {workload: pagerank-delta, contender: DepGraph-S}
    value: *storage
    unit: "%"
    combine: max
    at_most: 0.028
    conditions:
      graphs: six SNAP graphs
      note: This engine limits the paths from a hub to keep the index small, so the size is partly our choice.
