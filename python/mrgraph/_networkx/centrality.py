"""NetworkX's functions that score nodes."""

import warnings
from typing import Any

from .._errors import MrgraphWarning
from .._table import Table
from .converted import Converted, Node, answers, directed, positive_weights, without
from .structure import is_strongly_connected, loopless

Scores = dict[Node, float]


def several_nodes(graph: Any, **_: Any) -> bool:
    return len(graph) > 1


def has_edges(graph: Any, **_: Any) -> bool:
    return bool(graph.number_of_edges())


def usual_stop(_: Any, max_iter: int, tol: float, **__: Any) -> bool:
    """A caller who allows few rounds may count on NetworkX's own rounds running out."""
    return max_iter >= 100 and 1e-12 <= tol < 1


def even_jumps(graph: Any, alpha: float, personalization: Scores | None, **_: Any) -> bool:
    shares = {share for node, share in (personalization or {}).items() if node in graph and share}
    return 0 <= alpha < 1 and (personalization is None or (len(shares) == 1 and min(shares) > 0))


def settled(table: Table, max_iter: int, most_rounds: int) -> Table:
    from networkx import PowerIterationFailedConvergence

    if table.figures.get("converged") == 0 or table.figures["rounds"] > most_rounds:
        raise PowerIterationFailedConvergence(max_iter)
    return table


@answers(without("nstart", "dangling"), usual_stop, even_jumps, positive_weights)
def pagerank(
    G: Converted,
    alpha: float = 0.85,
    personalization: Scores | None = None,
    max_iter: int = 100,
    tol: float = 1e-6,
    nstart: None = None,
    weight: str | None = "weight",
    dangling: None = None,
) -> Scores:
    """The rounds are NetworkX's own, so they stop at the same one."""
    favoured = [
        node for node, share in (personalization or {}).items() if node in G.numbers and share
    ]
    graph = G.graph(weight)
    table = graph.pagerank(
        damping=alpha,
        tolerance=tol * len(G.nodes),
        weighted=graph.has_weights,
        personalize=G.places(favoured),
    )
    return G.by_node(settled(table, max_iter, max_iter), "rank")


def unweighted(graph: Any, **_: Any) -> bool:
    return all(weight == 1 for *_, weight in graph.edges(data="weight", default=1))


@answers(
    without("nstart"),
    usual_stop,
    several_nodes,
    has_edges,
    unweighted,
    lambda _, normalized, **__: normalized is True,
)
def hits(
    G: Converted,
    max_iter: int = 100,
    tol: float = 1e-8,
    nstart: None = None,
    normalized: bool = True,
) -> tuple[Scores, Scores]:
    with warnings.catch_warnings(action="ignore", category=MrgraphWarning):
        table = settled(G.graph().hits(tolerance=tol), max_iter, 1000)
    return G.by_node(table, "hub"), G.by_node(table, "authority")


def in_one_piece(graph: Any, **_: Any) -> bool:
    """Otherwise the rounds settle so slowly that the answer depends on where they stop."""
    return is_strongly_connected(Converted(graph))


@answers(without("nstart"), usual_stop, has_edges, positive_weights, in_one_piece)
def eigenvector_centrality(
    G: Converted,
    max_iter: int = 100,
    tol: float = 1e-6,
    nstart: None = None,
    weight: str | None = None,
) -> Scores:
    with warnings.catch_warnings(action="ignore", category=MrgraphWarning):
        table = G.graph(weight).eigenvector(tolerance=tol * len(G.nodes), weighted=True)
    return G.by_node(settled(table, max_iter, max_iter), "score")


@answers(without("k", "endpoints"), positive_weights)
def betweenness_centrality(
    G: Converted,
    k: None = None,
    normalized: bool = True,
    weight: str | None = None,
    endpoints: bool = False,
    seed: object = None,
) -> Scores:
    pairs = (len(G.nodes) - 1) * (len(G.nodes) - 2) / (1 if G.is_directed() else 2)
    table = G.graph(weight).betweenness(weighted=weight is not None and has_edges(G.original))
    return G.by_node(table, "score", 1 / pairs if normalized and pairs > 0 else 1)


@answers(
    without("nbunch", "sources"), lambda graph, distance, **_: positive_weights(graph, distance)
)
def harmonic_centrality(
    G: Converted, nbunch: None = None, distance: str | None = None, sources: None = None
) -> Scores:
    is_weighted = distance is not None and has_edges(G.original)
    return G.by_node(G.graph(distance).closeness(weighted=is_weighted), "score")


@answers(several_nodes, directed)
def in_degree_centrality(G: Converted) -> Scores:
    return G.by_node(G.graph().degrees(), "in", 1 / (len(G.nodes) - 1))


@answers(several_nodes, directed)
def out_degree_centrality(G: Converted) -> Scores:
    return G.by_node(G.graph().degrees(), "out", 1 / (len(G.nodes) - 1))


@answers(several_nodes, lambda graph: directed(graph) or loopless(graph))
def degree_centrality(G: Converted) -> Scores:
    table = G.graph().degrees()
    sides = [G.by_node(table, column) for column in table.columns[1:]]
    return {node: sum(side[node] for side in sides) * (1 / (len(G.nodes) - 1)) for node in G.nodes}
