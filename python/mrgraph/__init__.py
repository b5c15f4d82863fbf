"""Graph analytics on a graph that is loaded once and asked many questions.

>>> import mrgraph
>>> graph = mrgraph.read("samples/links.tsv")
>>> graph.pagerank(top=2)["node"]
['home', 'blog']
"""

from . import _native
from ._errors import (
    BudgetError,
    Error,
    InputError,
    MrgraphWarning,
    ParameterError,
    UnknownNodeError,
)
from ._graph import Graph, from_edges, read
from ._table import Table

__all__ = [
    "BudgetError",
    "Error",
    "Graph",
    "InputError",
    "MrgraphWarning",
    "ParameterError",
    "Table",
    "UnknownNodeError",
    "from_edges",
    "read",
]
__version__: str = _native.VERSION
