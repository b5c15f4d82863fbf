"""NetworKit and igraph, each by its best route: `library_peers.py PEER INPUT OUTPUT [SOURCES]`.

Polars reads the file, drops repeats and numbers the ids, which is quicker than either library's own
reader. SOURCES is a file of the ids to search from.
"""

import sys
from typing import Any

import numpy as np
import polars as pl

from peers import ends, read, write


def simple(path: str, directed: bool, loops: bool = False) -> tuple[Any, Any, Any]:
    """The ids, and the sources and targets of distinct edges by their places among them."""
    edges = read(path, "st").collect()
    exists = ends(edges)[2]
    if not directed:
        edges = edges.select(s=pl.min_horizontal("s", "t"), t=pl.max_horizontal("s", "t"))
    edges = edges.filter((pl.col("s") != pl.col("t")) | loops).unique()
    places = (np.cumsum(exists) - 1).astype(np.uint64)
    return np.flatnonzero(exists), places[edges["s"].to_numpy()], places[edges["t"].to_numpy()]


def in_networkit(path: str, directed: bool) -> tuple[Any, Any, Any]:
    import networkit as nk

    ids, sources, targets = simple(path, directed)
    graph = nk.Graph(len(ids), directed=directed)
    graph.addEdges((sources, targets))
    return nk, ids, graph


def igraph_of(nodes: int, sources: Any, targets: Any, directed: bool) -> Any:
    import igraph

    graph = igraph.Graph(nodes, directed=directed)
    graph.add_edges(memoryview(np.column_stack([sources, targets]).astype(np.int64)))
    return graph


def in_igraph(path: str, directed: bool, loops: bool = False) -> tuple[Any, Any]:
    ids, sources, targets = simple(path, directed, loops)
    return ids, igraph_of(len(ids), sources, targets, directed)


def places_of(sources: str, ids: Any) -> Any:
    return np.searchsorted(ids, np.loadtxt(sources, dtype=int)).tolist()


def networkit_strong_components(path: str, output: str) -> None:
    nk, ids, graph = in_networkit(path, directed=True)
    write(
        output,
        ids,
        nk.components.StronglyConnectedComponents(graph).run().getPartition().getVector(),
    )


def igraph_strong_components(path: str, output: str) -> None:
    ids, graph = in_igraph(path, directed=True)
    write(output, ids, graph.connected_components().membership)


def networkit_k_core(path: str, output: str) -> None:
    nk, ids, graph = in_networkit(path, directed=False)
    write(output, ids, nk.centrality.CoreDecomposition(graph).run().scores())


def igraph_k_core(path: str, output: str) -> None:
    ids, graph = in_igraph(path, directed=False)
    write(output, ids, graph.coreness())


def igraph_hits(path: str, output: str) -> None:
    ids, graph = in_igraph(path, directed=True, loops=True)
    scores = np.array(graph.hub_score()), np.array(graph.authority_score())
    write(output, ids, *(column / column.sum() for column in scores))


def networkit_betweenness(path: str, output: str, sources: str = "") -> None:
    """It cannot be told which nodes to search from, only how many."""
    nk, ids, graph = in_networkit(path, directed=True)
    if sources:
        count = len(places_of(sources, ids))
        search = nk.centrality.EstimateBetweenness(graph, count, parallel=True)
    else:
        search = nk.centrality.Betweenness(graph)
    write(output, ids, search.run().scores())


def igraph_betweenness(path: str, output: str, sources: str = "") -> None:
    ids, graph = in_igraph(path, directed=True)
    places = places_of(sources, ids) if sources else None
    write(output, ids, np.array(graph.betweenness(sources=places)) * len(ids) / len(places or ids))


def harmonic(ids: Any, places: Any, hops_from: Any) -> Any:
    sums = np.zeros(len(ids))
    for first in range(0, len(places), 32):
        hops = np.asarray(hops_from(places[first : first + 32]), dtype=float)
        sums += np.divide(1, hops, out=np.zeros_like(hops), where=(hops > 0) & (hops < 1e18)).sum(0)
    return sums * len(ids) / len(places)


def networkit_closeness(path: str, output: str, sources: str = "") -> None:
    nk, ids, graph = in_networkit(path, directed=True)
    if sources:
        scores = harmonic(
            ids,
            places_of(sources, ids),
            lambda some: nk.distance.SPSP(graph, some).run().getDistances(),
        )
    else:
        scores = (
            nk.centrality.HarmonicCloseness(nk.graphtools.transpose(graph), normalized=False)
            .run()
            .scores()
        )
    write(output, ids, scores)


def igraph_closeness(path: str, output: str, sources: str = "") -> None:
    ids, graph = in_igraph(path, directed=True)
    if sources:
        scores = harmonic(ids, places_of(sources, ids), graph.distances)
    else:
        scores = graph.harmonic_centrality(mode="in", normalized=False)
    write(output, ids, scores)


def networkit_louvain(path: str, output: str) -> None:
    nk, ids, graph = in_networkit(path, directed=False)
    write(output, ids, nk.community.PLM(graph).run().getPartition().getVector())


def igraph_louvain(path: str, output: str) -> None:
    ids, graph = in_igraph(path, directed=False)
    write(output, ids, graph.community_multilevel().membership)


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
