"""Runs one workload with NetworKit, which takes its threads from OMP_NUM_THREADS."""

import networkit as nk
import numpy as np
from driver import Answer, Edges, main


def load(given: Edges, workload: str) -> nk.Graph:
    """A graph with sorted rows, and with weights only if the workload reads them."""
    ends = np.frombuffer(given.ends, dtype=np.uint64).reshape(-1, 2)
    directed = given.directed
    # NetworKit spreads the rank of sinks only in a directed graph.
    if workload == "pagerank" and not directed and len(np.unique(ends)) < given.vertices:
        ends, directed = np.concatenate([ends[:, ::-1], ends]), True
    graph = nk.Graph(given.vertices, weighted=bool(given.weights), directed=directed)
    columns = (np.ascontiguousarray(ends[:, 0]), np.ascontiguousarray(ends[:, 1]))
    if given.weights:
        graph.addEdges((np.frombuffer(given.weights, dtype=np.float64), columns))
    elif given.edges:
        graph.addEdges(columns)
    return graph


def bfs(graph: nk.Graph, source: str) -> Answer:
    """Depths, without paths."""
    search = nk.distance.BFS(graph, int(source), storePaths=False)
    search.run()
    return lambda: search.getDistances()


def sssp(graph: nk.Graph, source: str) -> Answer:
    """Distances, without paths."""
    search = nk.distance.Dijkstra(graph, int(source), storePaths=False)
    search.run()
    return lambda: search.getDistances()


def wcc(graph: nk.Graph) -> Answer:
    """Components, by searching on one thread."""
    components = nk.components.ConnectedComponents(graph)
    components.run()
    return lambda: components.getPartition().getVector()


def pagerank(graph: nk.Graph, damping: str, iterations: str) -> Answer:
    """Exactly so many steps, since none meets a tolerance of 0."""
    sinks = nk.centrality.SinkHandling.DistributeSinks
    ranks = nk.centrality.PageRank(graph, float(damping), tol=0.0, distributeSinks=sinks)
    ranks.maxIterations = int(iterations)
    ranks.run()
    return lambda: ranks.scores()


def kcore(graph: nk.Graph) -> Answer:
    """Core numbers."""
    cores = nk.centrality.CoreDecomposition(graph)
    cores.run()
    return lambda: cores.scores()


def lcc(graph: nk.Graph) -> Answer:
    """Clustering coefficients, in the mode that orients edges by degree."""
    coefficients = nk.centrality.LocalClusteringCoefficient(graph, turbo=True)
    coefficients.run()
    return lambda: coefficients.scores()


def triangles(graph: nk.Graph) -> Answer:
    """The coefficients hold each vertex's triangles, and a triangle has three corners."""
    coefficients = lcc(graph)

    def total() -> list[float]:
        pairs = (degree * (degree - 1) // 2 for degree in map(graph.degree, graph.iterNodes()))
        shares = zip(coefficients(), pairs, strict=True)
        return [sum(round(share * count) for share, count in shares) // 3]

    return total


if __name__ == "__main__":
    main(load, {run.__name__: run for run in (bfs, sssp, wcc, pagerank, kcore, lcc, triangles)})
