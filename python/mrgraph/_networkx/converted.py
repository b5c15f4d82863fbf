"""A NetworkX graph as mrgraph sees it, and the table of the functions that it answers."""

import math
from collections.abc import Callable, Hashable, Iterable
from numbers import Real
from typing import Any, NamedTuple, TypeVar

from .. import _native
from .._graph import Graph
from .._table import Table
from .._work import Resources

Node = Hashable
Answer = TypeVar("Answer", bound=Callable[..., Any])
Test = Callable[..., bool]


class Converted:
    """The nodes are numbered in NetworkX's own order, so they may be any objects."""

    __networkx_backend__ = "mrgraph"

    def __init__(self, original: Any) -> None:
        self.original = original
        self.nodes: list[Node] = list(original)
        self.numbers = {node: number for number, node in enumerate(self.nodes)}
        self._unweighted: Graph | None = None

    def is_directed(self) -> bool:
        return bool(self.original.is_directed())

    def is_multigraph(self) -> bool:
        return bool(self.original.is_multigraph())

    def graph(self, weight: Hashable | None = None) -> Graph:
        """Only the graph without weights is kept, since NetworkX does not tell when one changes."""
        if weight is None and self._unweighted:
            return self._unweighted
        edges = [
            (
                self.numbers[a],
                self.numbers[b],
                1.0 if weight is None else float(data.get(weight, 1)),
            )
            for a, b, data in self.original.edges(data=True)
        ]
        with Resources().work() as (work, notes):
            native = _native.Graph.of_numbers(len(self.nodes), edges, work)
        graph = Graph(native.seen(not self.is_directed(), False, None), Resources(), notes)
        self._unweighted = graph if weight is None else self._unweighted
        return graph

    def by_node(self, table: Table, column: str, scale: float = 1) -> dict[Node, Any]:
        rows = sorted(zip(table["node"], table[column], strict=True))
        return {self.nodes[number]: value * scale for number, value in rows}

    def places(self, nodes: Iterable[Node]) -> list[int]:
        return [self.numbers[node] for node in nodes]


class Function(NamedTuple):
    answer: Callable[..., Any]
    takes: Test
    """It is given NetworkX's graph, and the other arguments by name."""


FUNCTIONS: dict[str, Function] = {}


def answers(*tests: Test) -> Callable[[Answer], Answer]:
    """Offers a function to NetworkX, for the calls that pass all the tests."""

    def offer(answer: Answer) -> Answer:
        def takes(graph: Any, **arguments: Any) -> bool:
            return all(test(graph, **arguments) for test in tests)

        FUNCTIONS[answer.__name__] = Function(answer, takes)
        return answer

    return offer


def directed(graph: Any, **_: Any) -> bool:
    return bool(graph.is_directed())


def undirected(graph: Any, **_: Any) -> bool:
    return not graph.is_directed()


def without(*names: str) -> Test:
    return lambda _, **arguments: all(
        arguments[name] is None or arguments[name] is False for name in names
    )


def with_nodes(*names: str) -> Test:
    return lambda graph, **arguments: all(arguments[name] in graph for name in names)


def positive_weights(graph: Any, weight: Any, **_: Any) -> bool:
    """Numbers that a float holds, and whose sums it holds."""

    def fits(value: object) -> bool:
        return isinstance(value, int | float) or (
            isinstance(value, Real) and hasattr(value, "dtype")
        )

    weights = (value for *_, value in graph.edges(data=weight, default=1))
    most = math.ldexp(1, 53) / len(graph)
    return weight is None or (
        isinstance(weight, str) and all(fits(value) and 0 < value < most for value in weights)
    )
