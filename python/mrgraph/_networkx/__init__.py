"""The backend for NetworkX, as in `nx.pagerank(G, backend="mrgraph")`."""

import inspect
from collections.abc import Mapping, Sequence
from typing import Any

from . import centrality, distances, structure
from .converted import FUNCTIONS, Converted

__all__ = ["backend", "centrality", "distances", "structure"]


class Backend:
    def __getattr__(self, name: str) -> Any:
        if name not in FUNCTIONS:
            raise AttributeError(name)
        return FUNCTIONS[name].answer

    @staticmethod
    def convert_from_nx(graph: Any, *_: object, **__: object) -> Converted:
        return Converted(graph)

    @staticmethod
    def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
        return result.original if isinstance(result, Converted) else result

    @staticmethod
    def can_run(name: str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> bool | str:
        """True, or the reason why NetworkX should answer itself."""
        function = FUNCTIONS[name]
        try:
            call = inspect.signature(function.answer).bind(*args, **kwargs)
        except TypeError:
            return "mrgraph does not take these arguments"
        call.apply_defaults()
        graph = Backend.convert_to_nx(call.arguments.pop("G"))
        if len(graph) == 0 or graph.is_multigraph():
            return "mrgraph takes neither empty graphs nor multigraphs"
        return function.takes(graph, **call.arguments) or "mrgraph would not give NetworkX's answer"


backend = Backend()
