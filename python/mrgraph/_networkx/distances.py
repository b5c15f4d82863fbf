"""NetworkX's functions for distances and for what can be reached."""

from collections.abc import Collection, Iterable
from typing import Any

from .converted import Converted, Node, answers, positive_weights, undirected, with_nodes, without
from .structure import is_connected


def whole_cutoff(_: Any, cutoff: object, **__: Any) -> bool:
    return cutoff is None or (isinstance(cutoff, int) and 0 <= cutoff < 2**32)


def real_cutoff(_: Any, cutoff: object, **__: Any) -> bool:
    return cutoff is None or (isinstance(cutoff, int | float) and 0 <= cutoff < 1e300)


def known_sources(graph: Any, sources: object, **_: Any) -> bool:
    return (
        isinstance(sources, Collection)
        and len(sources) > 0
        and all(node in graph for node in sources)
    )


def nearest_first(distances: dict[Node, float]) -> dict[Node, Any]:
    rows = sorted(distances.items(), key=lambda row: row[1])
    return {node: int(distance) if distance.is_integer() else distance for node, distance in rows}


def hops(
    G: Converted, start: Node, most: int | None = None, reverse: bool = False
) -> dict[Node, int]:
    table = G.graph().bfs(source=G.numbers[start], max_hops=most, reached=True, reverse=reverse)
    return nearest_first(G.by_node(table, "hops"))


@answers(with_nodes("source"), whole_cutoff)
def single_source_shortest_path_length(
    G: Converted, source: Node, cutoff: int | None = None
) -> dict[Node, int]:
    return hops(G, source, cutoff)


@answers(with_nodes("target"), whole_cutoff)
def single_target_shortest_path_length(
    G: Converted, target: Node, cutoff: int | None = None
) -> dict[Node, int]:
    return hops(G, target, cutoff, reverse=True)


@answers(with_nodes("source", "target"))
def has_path(G: Converted, source: Node, target: Node) -> bool:
    return len(G.graph().bfs(source=G.numbers[source], target=G.numbers[target], reached=True)) > 0


@answers(with_nodes("source"))
def descendants(G: Converted, source: Node) -> set[Node]:
    return hops(G, source).keys() - {source}


@answers(with_nodes("source"))
def ancestors(G: Converted, source: Node) -> set[Node]:
    return hops(G, source, reverse=True).keys() - {source}


@answers(
    with_nodes("source"),
    lambda graph, distance, **_: distance is not None and whole_cutoff(graph, distance),
)
def descendants_at_distance(G: Converted, source: Node, distance: int) -> set[Node]:
    return {node for node, found in hops(G, source, distance).items() if found == distance}


@answers(known_sources, real_cutoff, positive_weights)
def multi_source_dijkstra_path_length(
    G: Converted,
    sources: Iterable[Node],
    cutoff: float | None = None,
    weight: str | None = "weight",
) -> dict[Node, float]:
    table = G.graph(weight).sssp(source=G.places(sources), max_distance=cutoff, reached=True)
    return nearest_first(G.by_node(table, "distance"))


@answers(with_nodes("source"), real_cutoff, positive_weights)
def single_source_dijkstra_path_length(
    G: Converted, source: Node, cutoff: float | None = None, weight: str | None = "weight"
) -> dict[Node, float]:
    return multi_source_dijkstra_path_length(G, [source], cutoff, weight)


@answers(with_nodes("source", "target"), positive_weights)
def dijkstra_path_length(
    G: Converted, source: Node, target: Node, weight: str | None = "weight"
) -> float:
    from networkx import NetworkXNoPath

    table = G.graph(weight).sssp(source=G.numbers[source], target=G.numbers[target], reached=True)
    if len(table) == 0:
        raise NetworkXNoPath(f"Node {target} not reachable from {source}")
    return float(table["distance"][0])


@answers(undirected, without("e", "weight"))
def diameter(G: Converted, e: None = None, usebounds: bool = False, weight: None = None) -> int:
    from networkx import NetworkXError

    if not is_connected(G):
        raise NetworkXError("Found infinite path length because the graph is not connected")
    return int(G.graph().diameter()["value"][0])
