"""NetworkX's functions for components, cores, triangles, bridges and order."""

from collections.abc import Iterator
from typing import Any

from .._table import Table
from .converted import Converted, Node, answers, directed, undirected, with_nodes, without


def loopless(graph: Any, **_: Any) -> bool:
    return not any(node in others for node, others in graph.adjacency())


def groups(G: Converted, labels: Table) -> Iterator[set[Node]]:
    members: dict[int, set[Node]] = {}
    for node, label in G.by_node(labels, "label").items():
        members.setdefault(label, set()).add(node)
    yield from members.values()


def measure(G: Converted, name: str, full: bool = False) -> float:
    return float(dict(iter(G.graph().summary(full=full)))[name])


@answers(undirected)
def connected_components(G: Converted) -> Iterator[set[Node]]:
    return groups(G, G.graph().components())


@answers(undirected)
def number_connected_components(G: Converted) -> int:
    return len(G.graph().components(sizes=True))


@answers(undirected)
def is_connected(G: Converted) -> bool:
    return number_connected_components(G) == 1


@answers(undirected, with_nodes("n"))
def node_connected_component(G: Converted, n: Node) -> set[Node]:
    return set(G.by_node(G.graph().bfs(source=G.numbers[n], reached=True), "hops"))


@answers(directed)
def weakly_connected_components(G: Converted) -> Iterator[set[Node]]:
    return connected_components(G)


@answers(directed)
def number_weakly_connected_components(G: Converted) -> int:
    return number_connected_components(G)


@answers(directed)
def is_weakly_connected(G: Converted) -> bool:
    return is_connected(G)


@answers(directed)
def strongly_connected_components(G: Converted) -> Iterator[set[Node]]:
    """As in NetworkX, a component comes after all those that it points to."""
    levels = G.by_node(G.graph().toposort(condense=True, reverse=True), "level")
    found = groups(G, G.graph().strong_components())
    yield from sorted(found, key=lambda group: levels[next(iter(group))])


@answers(directed)
def number_strongly_connected_components(G: Converted) -> int:
    return len(G.graph().strong_components(sizes=True))


@answers(directed)
def is_strongly_connected(G: Converted) -> bool:
    return number_strongly_connected_components(G) == 1


@answers()
def is_directed_acyclic_graph(G: Converted) -> bool:
    is_plain = G.is_directed() and loopless(G.original)
    return is_plain and number_strongly_connected_components(G) == len(G.nodes)


@answers(undirected, loopless)
def core_number(G: Converted) -> dict[Node, int]:
    return G.by_node(G.graph().k_core(), "core")


@answers(undirected, without("nodes"))
def triangles(G: Converted, nodes: None = None) -> dict[Node, int]:
    table = G.graph().triangles()
    return G.by_node(table, table.columns[1])


@answers(undirected, without("nodes", "weight"))
def clustering(G: Converted, nodes: None = None, weight: None = None) -> dict[Node, float]:
    return G.by_node(G.graph().clustering(), "coefficient")


@answers(undirected, without("nodes", "weight"), lambda _, count_zeros, **__: count_zeros is True)
def average_clustering(
    G: Converted, nodes: None = None, weight: None = None, count_zeros: bool = True
) -> float:
    return float(G.graph().clustering(average=True)["value"][0])


@answers(undirected)
def transitivity(G: Converted) -> float:
    return measure(G, "transitivity", full=True)


@answers(directed, loopless, lambda graph: graph.number_of_edges() > 0)
def overall_reciprocity(G: Converted) -> float:
    return measure(G, "reciprocity")


@answers()
def number_of_isolates(G: Converted) -> int:
    return int(measure(G, "isolated"))


def known_root(graph: Any, root: Node | None) -> bool:
    return root is None or root in graph


@answers(undirected, known_root)
def bridges(G: Converted, root: Node | None = None) -> Iterator[tuple[Node, Node]]:
    found = set(G.graph().bridges())
    near = G.numbers if root is None else node_connected_component(G, root)
    edges = (edge for edge in G.original.edges if edge[0] in near)
    yield from (edge for edge in edges if tuple(sorted(G.places(edge))) in found)


@answers(undirected, known_root)
def has_bridges(G: Converted, root: Node | None = None) -> bool:
    return any(bridges(G, root))


@answers(undirected)
def articulation_points(G: Converted) -> Iterator[Node]:
    yield from (G.nodes[node] for node in G.graph().bridges(nodes_only=True)["node"])


@answers(undirected)
def is_biconnected(G: Converted) -> bool:
    return len(G.nodes) > 1 and is_connected(G) and not len(G.graph().bridges(nodes_only=True))


@answers(lambda _, length_bound: isinstance(length_bound, int) and 2 <= length_bound < 2**32)
def simple_cycles(G: Converted, length_bound: int | None = None) -> Iterator[list[Node]]:
    yield from ([node] for node, others in G.original.adjacency() if node in others)
    for cycle in G.graph().cycles(max_length=length_bound)["list"]:
        yield [G.nodes[node] for node in cycle]
