"""Runs one workload with igraph."""

from typing import NamedTuple

import igraph
from driver import Answer, Edges, main


class Loaded(NamedTuple):
    """A graph, and its edges' weights if the workload reads them."""

    graph: igraph.Graph
    weights: list[float] | None


def load(given: Edges, _workload: str) -> Loaded:
    """Hands igraph the edges as one array."""
    ends = given.ends.cast("q", [given.edges, 2]) if given.edges else []
    graph = igraph.Graph(given.vertices, ends, directed=given.directed)
    graph.is_simple()  # igraph remembers this, and then spares itself the search for repeats.
    return Loaded(graph, list(given.weights.cast("d")) if given.weights else None)


def search(loaded: Loaded, source: str) -> Answer:
    """Distances: by Dijkstra's algorithm if there are weights, and otherwise breadth first."""
    [distances] = loaded.graph.distances(int(source), weights=loaded.weights)
    return lambda: distances


def wcc(loaded: Loaded) -> Answer:
    """Components, without the wrapper that builds a clustering from them."""
    labels = igraph.GraphBase.connected_components(loaded.graph, mode="weak")
    return lambda: labels


def kcore(loaded: Loaded) -> Answer:
    """Core numbers."""
    cores = loaded.graph.coreness()
    return lambda: cores


def lcc(loaded: Loaded) -> Answer:
    """Clustering coefficients."""
    coefficients = loaded.graph.transitivity_local_undirected(mode="zero")
    return lambda: coefficients


def triangles(loaded: Loaded) -> Answer:
    """Transitivity is three times the triangles, over the paths of two edges."""
    share = loaded.graph.transitivity_undirected(mode="zero")
    return lambda: [round(share * sum(d * (d - 1) // 2 for d in loaded.graph.degree()) / 3)]


if __name__ == "__main__":
    others = {run.__name__: run for run in (wcc, kcore, lcc, triangles)}
    main(load, {"bfs": search, "sssp": search, **others})
