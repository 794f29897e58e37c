"""Prints NetworkX's triangles, then each vertex's clustering coefficient and community.

The arguments are a file with an edge on each line, and `directed` or `undirected`.
"""

import sys
from collections import Counter

import networkx as nx


def main(path: str, direction: str) -> None:
    """NetworkX defines neither for Graphalytics' directed graphs, so those use its graph alone."""
    directed = direction == "directed"
    graph = nx.read_edgelist(path, nodetype=int, data=False, create_using=nx.DiGraph)
    either_way = graph.to_undirected()
    print(sum(nx.triangles(either_way).values()) // 3)

    def share_joined(vertex: int) -> float:
        around = set(either_way[vertex])
        arcs = sum(len(around & targets[u]) for u in around)
        return arcs / max(1, len(around) * (len(around) - 1))

    targets = {v: set(graph[v]) for v in graph}
    shares = {v: share_joined(v) for v in graph} if directed else nx.clustering(either_way)
    voters = {v: list(nx.all_neighbors(graph if directed else either_way, v)) for v in graph}
    labels = {v: v for v in graph}
    for _ in range(10):
        counts = ((v, Counter(labels[u] for u in voters[v])) for v in graph)
        labels = {v: min((-n, label) for label, n in seen.items())[1] for v, seen in counts}
    for vertex in graph:
        print(vertex, shares[vertex], labels[vertex])


if __name__ == "__main__":
    main(*sys.argv[1:])
