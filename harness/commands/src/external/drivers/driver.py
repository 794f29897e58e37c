"""What the drivers of Python packages share: the input, the clock and the answer's file.

A driver's arguments are the workload, the graph in the `edges64` form, the file for the answer, the
number of rounds, and then the workload's own.
"""

import sys
import time
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import NamedTuple, TypeVar

Graph = TypeVar("Graph")
# Fetches the values of a finished run, after the clock has stopped.
Answer = Callable[[], Iterable[float]]


class Edges(NamedTuple):
    """Each edge's two ends as 64-bit integers, and its weight as a double if there are any."""

    vertices: int
    edges: int
    directed: bool
    ends: memoryview
    weights: memoryview


def read(path: Path) -> Edges:
    """Reads a graph in the `edges64` form."""
    data = memoryview(bytearray(path.read_bytes()))
    vertices, edges, directed, _ = data[:32].cast("Q")
    end = 32 + 16 * edges
    return Edges(vertices, edges, bool(directed), data[32:end], data[end:])


def main(
    load: Callable[[Edges, str], Graph], workloads: Mapping[str, Callable[..., Answer]]
) -> None:
    """Builds the package's own graph, and then times nothing but the workload's function."""
    workload, graph_file, answer_file, rounds, *arguments = sys.argv[1:]
    graph = load(read(Path(graph_file)), workload)
    answer: Answer = list
    for _ in range(int(rounds)):
        del answer  # Freeing the last round's result is no part of this one.
        start = time.perf_counter()
        answer = workloads[workload](graph, *arguments)
        print(f"seconds: {time.perf_counter() - start:.9f}")
    Path(answer_file).write_text("".join(f"{value}\n" for value in answer()), encoding="ascii")
