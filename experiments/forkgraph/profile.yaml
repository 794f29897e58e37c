name: forkgraph-profile
description: The answer of `ncp` as a plot. Run it with `--graph` to see your own graph's profile.
graphs:
  - {name: web, source: {smoke: "web:scale=8", small: "web:scale=17", paper: livejournal}}
workloads:
  - {kind: ncp, sources: {smoke: 4, small: 100, paper: 485}, epsilon: {smoke: 1e-4, small: 1e-6, paper: 1e-7}}
engines: [forkgraph]
detail: true
cache: {llc: {small: 8MiB, paper: advertised}}
repetitions: 1

figures:
  - id: forkgraph-ncp
    title: Network community profile
    kind: lines
    x: ncp_size
    x_label: vertices in the cluster
    y: {label: least conductance, value: ncp_conductance}
    log: true
    log_x: true
