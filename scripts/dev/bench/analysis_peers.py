"""The peers of `analyses.py`, each by its best route: `analysis_peers.py PEER INPUT OUTPUT [ID]...`."""

import sys
from typing import Any

import numpy as np
import polars as pl

from library_peers import igraph_of, in_igraph, in_networkit, simple
from peers import ends, read, write

CORE, CYCLE_LENGTH, PATHS, WALKS, WALK_LENGTH = 10, 3, 10, 10, 80


def write_lists(output: str, lists: Any) -> None:
    write(output, pl.Series(lists).cast(pl.List(pl.String)).list.join(","))


def lightest(path: str, directed: bool) -> tuple[Any, Any, Any, Any]:
    """Like `simple`, with the least weight of each pair."""
    edges = read(path, "stw").collect()
    exists = ends(edges)[2]
    if not directed:
        edges = edges.select("w", s=pl.min_horizontal("s", "t"), t=pl.max_horizontal("s", "t"))
    edges = edges.filter(pl.col("s") != pl.col("t")).group_by("s", "t").min()
    places = (np.cumsum(exists) - 1).astype(np.uint64)
    sources, targets = (places[edges[end].to_numpy()] for end in "st")
    return np.flatnonzero(exists), sources, targets, edges["w"].to_numpy()


def networkit_summary(path: str, output: str) -> None:
    """The measures that take the time. It is spared the repeats, loops and reciprocity."""
    nk, ids, graph = in_networkit(path, directed=True)
    sizes = nk.components.WeaklyConnectedComponents(graph).run().getComponentSizes()
    write(output, ["nodes", "components"], [len(ids), len(sizes)])


def igraph_summary(path: str, output: str) -> None:
    ids, graph = in_igraph(path, directed=True)
    write(output, ["nodes", "components"], [len(ids), len(graph.connected_components("weak"))])


def write_core(path: str, output: str, ids: Any, cores: Any) -> None:
    is_kept = pl.col("s", "t").is_in(ids[np.asarray(cores) >= CORE].tolist())
    kept = read(path, "stw").filter(pl.all_horizontal(is_kept)).cast(pl.Int32)
    kept.sink_csv(output, separator="\t", include_header=False)


def networkit_subgraph(path: str, output: str) -> None:
    nk, ids, graph = in_networkit(path, directed=False)
    write_core(path, output, ids, nk.centrality.CoreDecomposition(graph).run().scores())


def igraph_subgraph(path: str, output: str) -> None:
    ids, graph = in_igraph(path, directed=False)
    write_core(path, output, ids, graph.coreness())


def networkit_toposort(path: str, output: str) -> None:
    """Both libraries give an order, and no levels."""
    nk, ids, graph = in_networkit(path, directed=True)
    write(output, ids[nk.graphtools.topologicalSort(graph)], np.arange(len(ids)))


def igraph_toposort(path: str, output: str) -> None:
    ids, graph = in_igraph(path, directed=True)
    write(output, ids[graph.topological_sorting()], np.arange(len(ids)))


def igraph_cycles(path: str, output: str) -> None:
    ids, graph = in_igraph(path, directed=True)
    names, cycles = ids.tolist(), graph.simple_cycles(max=CYCLE_LENGTH)
    turned = (cycle[cycle.index(min(cycle)) :] + cycle for cycle in cycles)
    pairs = zip(turned, map(len, cycles), strict=True)
    write_lists(output, [[names[node] for node in cycle[:length]] for cycle, length in pairs])


def igraph_paths(path: str, output: str, source: str, target: str) -> None:
    ids, sources, targets, weights = lightest(path, directed=True)
    graph = igraph_of(len(ids), sources, targets, directed=True)
    first, last = np.searchsorted(ids, [int(source), int(target)])
    paths = graph.get_k_shortest_paths(first, last, k=PATHS, weights=weights, output="epath")
    write(output, [int(weights[edges].sum()) for edges in paths])


def igraph_spanning_forest(path: str, output: str) -> None:
    ids, sources, targets, weights = lightest(path, directed=False)
    graph = igraph_of(len(ids), sources, targets, directed=False)
    kept = graph.spanning_tree(weights=weights, return_tree=False)
    write(output, ids[sources[kept]], ids[targets[kept]], weights[kept])


def networkit_spanning_forest(path: str, output: str) -> None:
    import networkit as nk

    ids, sources, targets, weights = lightest(path, directed=False)
    graph = nk.Graph(len(ids), weighted=True)
    graph.addEdges((weights.copy(), (sources, targets)))
    a, b, kept = zip(*nk.graph.KruskalMSF(graph).run().getForest().iterEdgesWeights(), strict=True)
    write(output, ids[list(a)], ids[list(b)], kept)


def igraph_bridges(path: str, output: str) -> None:
    ids, sources, targets = simple(path, directed=False)
    kept = igraph_of(len(ids), sources, targets, directed=False).bridges()
    write(output, ids[sources[kept]], ids[targets[kept]])


def igraph_walks(path: str, output: str) -> None:
    ids, graph = in_igraph(path, directed=False, loops=True)
    starts = np.repeat(np.arange(len(ids)), WALKS).tolist()
    write_lists(output, ids[np.array([graph.random_walk(at, WALK_LENGTH - 1) for at in starts])])


def igraph_eigenvector(path: str, output: str) -> None:
    ids, graph = in_igraph(path, directed=False)
    scores = np.array(graph.eigenvector_centrality())
    write(output, ids, scores / np.linalg.norm(scores))


def networkit_eigenvector(path: str, output: str) -> None:
    nk, ids, graph = in_networkit(path, directed=False)
    write(output, ids, nk.centrality.EigenvectorCentrality(graph).run().scores())


def igraph_leiden(path: str, output: str) -> None:
    ids, graph = in_igraph(path, directed=False)
    write(output, ids, graph.community_leiden("modularity").membership)


def networkit_leiden(path: str, output: str) -> None:
    nk, ids, graph = in_networkit(path, directed=False)
    write(output, ids, nk.community.ParallelLeiden(graph).run().getPartition().getVector())


def in_duckdb(path: str, columns: str) -> Any:
    import duckdb

    database = duckdb.connect(config={"memory_limit": "8GB"})
    types = "{'s': 'int', 't': 'int', 'w': 'int'}"
    rows = f"read_csv(?, delim = '\t', header = false, columns = {types})"
    database.execute(f"create table edges as select {columns} from {rows}", [path])
    return database


def duckdb_arrival(path: str, output: str, source: str) -> None:
    database = in_duckdb(path, "s, t, w")
    query = """
        with recursive reached(node, time) using key (node) as (
            select $source::int, min(w) from edges
            union all
            select t, min(w) from reached join edges on s = reached.node and w >= reached.time
            left join recurring.reached as known on known.node = t
            group by t, known.time having known.time is null or min(w) < known.time
        ) from reached"""
    database.sql(query, params={"source": int(source)}).write_csv(output, sep="\t", header=False)


def best_pairs(own: str, shared: str, score: str, top: int) -> str:
    """A query for the best others of each node, by a score of `both`, `a.size` and `b.size`."""
    return f"""
        with sizes as (select {own} as node, count(*) as size from edges group by all),
        pairs as (
            select x.{own} as node, y.{own} as other, count(*) as "both"
            from edges x join edges y using ({shared}) where x.{own} <> y.{own} group by all)
        select pairs.node, other, round({score}, 12) as score
        from pairs join sizes a on a.node = pairs.node join sizes b on b.node = other
        qualify row_number() over (partition by pairs.node order by score desc, other) <= {top}"""


def duckdb_similar(path: str, output: str) -> None:
    query = best_pairs("s", "t", '"both" / (a.size + b.size - "both")', 10)
    in_duckdb(path, "distinct s, t").sql(query).write_csv(output, sep="\t", header=False)


def duckdb_suggest(path: str, output: str) -> None:
    query = f"""
        with alike as ({best_pairs("t", "s", '"both" / sqrt(a.size * b.size)', 50)}),
        sums as (select s, other as t, sum(score) as score from edges join alike on node = t group by all)
        select * from sums anti join edges using (s, t)
        qualify row_number() over (partition by s order by score desc, t) <= 10"""
    in_duckdb(path, "distinct s, t").sql(query).write_csv(output, sep="\t", header=False)


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
