"""From a Polars frame to five frames of results: `frame_peers.py LIBRARY INPUT OUTPUT SOURCE`.

It saves the results beside OUTPUT, and writes to OUTPUT the seconds for loading and for each question.
"""

import json
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import polars as pl

from library_peers import igraph_of
from peers import ends, read

Questions = dict[str, Callable[[], pl.DataFrame]]
NAMES = ["pagerank", "components", "bfs", "k_core", "strong_components"]


def mrgraph(edges: pl.DataFrame, source: int) -> Questions:
    import mrgraph

    graph = mrgraph.from_edges(edges)
    options: dict[str, Any] = {"bfs": {"source": source}}

    def question(name: str) -> Callable[[], pl.DataFrame]:
        return lambda: getattr(graph, name)(**options.get(name, {})).to_polars()

    return {name: question(name) for name in NAMES}


def numbered(edges: pl.DataFrame) -> tuple[Any, Any, Any]:
    """The ids, the distinct edges by their places, and those without direction and loops."""
    exists = ends(edges)[2]
    places, edges = (np.cumsum(exists) - 1).astype(np.uint64), edges.unique()
    links = edges.select(s=pl.min_horizontal("s", "t"), t=pl.max_horizontal("s", "t"))
    links = links.filter(pl.col("s") != pl.col("t")).unique()
    arcs, pairs = (tuple(places[of[end].to_numpy()] for end in "st") for of in (edges, links))
    return np.flatnonzero(exists), arcs, pairs


def as_frames(ids: Any, *answers: Callable[[], Any]) -> Questions:
    def question(answer: Callable[[], Any]) -> Callable[[], pl.DataFrame]:
        return lambda: pl.DataFrame({"node": ids, "value": np.asarray(answer())})

    return dict(zip(NAMES, map(question, answers), strict=True))


def networkit(edges: pl.DataFrame, source: int) -> Questions:
    import networkit as nk

    ids, arcs, links = numbered(edges)
    graph, simple = nk.Graph(len(ids), directed=True), nk.Graph(len(ids))
    graph.addEdges(arcs)
    simple.addEdges(links)
    ranks = nk.centrality.PageRank(
        graph, tol=1e-6, distributeSinks=nk.centrality.SinkHandling.DistributeSinks
    )
    ranks.norm = nk.centrality.Norm.L1_NORM
    return as_frames(
        ids,
        lambda: ranks.run().scores(),
        lambda: nk.components.ParallelConnectedComponents(simple).run().getPartition().getVector(),
        lambda: nk.distance.BFS(graph, np.searchsorted(ids, source), False).run().getDistances(),
        lambda: nk.centrality.CoreDecomposition(simple).run().scores(),
        lambda: nk.components.StronglyConnectedComponents(graph).run().getPartition().getVector(),
    )


def igraph(edges: pl.DataFrame, source: int) -> Questions:
    ids, arcs, links = numbered(edges)
    graph = igraph_of(len(ids), arcs[0], arcs[1], directed=True)
    simple = igraph_of(len(ids), links[0], links[1], directed=False)
    return as_frames(
        ids,
        graph.pagerank,
        lambda: simple.connected_components().membership,
        lambda: graph.distances(int(np.searchsorted(ids, source)))[0],
        simple.coreness,
        lambda: graph.connected_components().membership,
    )


def rustworkx(edges: pl.DataFrame, source: int) -> Questions:
    import rustworkx as rx

    ids, arcs, links = numbered(edges)
    graph, simple = rx.PyDiGraph(), rx.PyGraph()
    for into, pairs in [(graph, arcs), (simple, links)]:
        into.add_nodes_from(range(len(ids)))
        into.extend_from_edge_list(list(zip(*(end.tolist() for end in pairs), strict=True)))

    def places(groups: Any) -> Any:
        found = np.full(len(ids), np.inf)
        for place, group in enumerate(groups):
            found[list(group)] = place
        return found

    def values(by_node: Any) -> Any:
        return [by_node[node] for node in range(len(ids))]

    return as_frames(
        ids,
        lambda: values(rx.pagerank(graph, tol=1e-6 / len(ids))),
        lambda: places(rx.connected_components(simple)),
        lambda: places(rx.bfs_layers(graph, [int(np.searchsorted(ids, source))])),
        lambda: values(rx.core_number(simple)),
        lambda: places(rx.strongly_connected_components(graph)),
    )


def main(library: str, path: str, output: str, source: str) -> None:
    edges, seconds = read(path, "st").collect(), {}
    __import__(library)
    start = time.perf_counter()
    questions = globals()[library](edges, int(source))
    seconds["load"] = time.perf_counter() - start
    for name, question in questions.items():
        start = time.perf_counter()
        frame = question()
        seconds[name] = time.perf_counter() - start
        frame.write_csv(f"{output}.{name}", separator="\t", include_header=False)
    with open(output, "w") as file:
        json.dump(seconds, file)


if __name__ == "__main__":
    main(*sys.argv[1:])
