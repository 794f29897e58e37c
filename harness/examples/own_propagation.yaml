# For the program own_propagation.rs: its workload on every paper's engine.
graphs: ["kron:scale=10", "road:scale=10"]
workloads: [{kind: influence, sources: 2}]
engines: [serial, ligra, segmented, syze, forkgraph, graphso, depgraph]
baseline: ligra
repetitions: 3
