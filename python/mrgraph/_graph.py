"""A graph, and the ways to get one."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, Unpack

from . import _native
from ._errors import ParameterError
from ._jobs import Jobs, ReadOptions
from ._table import Table
from ._work import Id, Path, Resources, spelt


class Graph(Jobs):
    """A graph that never changes. Get one from `read` or `from_edges`.

    Each job is a method. Any number of threads may ask questions at once.
    """

    def __init__(self, native: _native.Graph, resources: Resources, notes: list[str]) -> None:
        self._native, self._resources = native, resources
        nodes, edges, has_weights = native.size()
        self.node_count = nodes
        self.edge_count = edges
        """How many edges were read, with repeats."""
        self.has_weights = has_weights
        self.notes = notes
        """How the input was read, such as which columns were taken."""

    def save(self, path: Path) -> None:
        """Writes a prepared graph, which `read` and the command open at once."""
        with self._resources.work() as (work, _):
            self._native.save(path, work)

    def __repr__(self) -> str:
        kind = "weighted edges" if self.has_weights else "edges"
        return f"<mrgraph.Graph of {self.node_count:,} nodes and {self.edge_count:,} {kind}>"

    def _ask(
        self,
        job: str,
        options: Mapping[str, object],
        top: int | None,
        view: tuple[bool, bool, float | None],
    ) -> Table:
        if top is not None and top < 1:
            raise ParameterError("`top` must be at least 1")
        with self._resources.work() as (work, notes):
            return Table(self._native.seen(*view).ask(job, spelt(options), top, work), notes)


def read(
    path: Path | Iterable[Path],
    *,
    memory: int | str | None = None,
    threads: int | None = None,
    scratch: Path | None = None,
    progress: bool | None = None,
    **options: Unpack[ReadOptions],
) -> Graph:
    """Reads files or folders in any form that the command takes, or opens a prepared graph.

    Ids come back as integers if all of them are spelt as integers.

    Args:
        path: A file or a folder, or several.
        memory: The budget for this graph and its questions, in bytes or such as "4G". The nodes
            must fit it. The default is a quarter of the machine's memory.
        threads: How many threads to use. The default is one for each core.
        scratch: The folder for edges that do not fit. The default is the temporary folder.
        progress: Whether long work shows its progress. It does in a terminal or a notebook.
        **options: The command's options for reading, with `_` for `-`, such as
            `columns=["payer", "payee"]`, `where="amount>=100"` or `undirected=True`.
    """
    given: dict[str, object] = dict(options)
    for name in given.keys() - ReadOptions.__annotations__.keys():
        raise TypeError(f"read() got an unexpected keyword argument {name!r}")
    for name in ("columns", "prefix"):
        if isinstance(parts := given.get(name), list | tuple):
            given[name] = ",".join(map(str, parts))
    paths = [path] if isinstance(path, str | os.PathLike) else list(path)
    resources = Resources(memory, threads, scratch, progress)
    with resources.work() as (work, notes):
        return Graph(_native.Graph.read(paths, spelt(given), work), resources, notes)


def from_edges(
    frame: Any,
    source: str | None = None,
    target: str | None = None,
    weight: str | None = None,
    *,
    time: str | None = None,
    nodes: Iterable[Id] = (),
    undirected: bool = False,
    memory: int | str | None = None,
    threads: int | None = None,
    scratch: Path | None = None,
    progress: bool | None = None,
) -> Graph:
    """Builds a graph from a table with one edge in each row.

    Integer ids come back as integers, and all others as text. `memory`, `threads`, `scratch` and
    `progress` are as for `read`.

    Args:
        frame: A table of pandas, Polars, pyarrow or DuckDB, or any other with `__arrow_c_stream__`.
        source: The column of sources. The default is the one named so, or else the first.
        target: The column of targets. The default is the one named so, or else the second.
        weight: The column of weights, if there is one.
        time: The column of times for `arrival`, in place of weights.
        nodes: Further nodes, which need have no edges.
        undirected: Whether each edge runs both ways.
    """
    if weight is not None and time is not None:
        raise ParameterError("give `weight` or `time`, but not both")
    third = time if weight is None else weight

    def pick(names: list[str]) -> tuple[list[int], int | None]:
        def place(name: object) -> int:
            if str(name) not in names:
                raise ParameterError(f"there is no column {name!r}, only {names}")
            return names.index(str(name))

        usual = (
            ["source", "target"]
            if {"source", "target"} <= set(names)
            else [*names, "source", "target"]
        )
        ends = [
            place(usual[0] if source is None else source),
            place(usual[1] if target is None else target),
        ]
        if ends[0] == ends[1] and None in (source, target):
            raise ParameterError("give both `source` and `target`")
        return ends, None if third is None else place(third)

    if type(frame).__module__.partition(".")[0] == "pandas" and None not in (source, target):
        # pandas would convert every column, and fail on some that are not needed.
        frame = frame[
            [name for name in frame.columns if name in (source, target, third)] or frame.columns
        ]
    if not hasattr(frame, "__arrow_c_stream__"):
        raise TypeError(f"a {type(frame).__name__} is no table that Arrow can take")
    resources, more = Resources(memory, threads, scratch, progress), [str(node) for node in nodes]
    with resources.work() as (work, notes):
        graph = _native.Graph.of_frame(
            frame.__arrow_c_stream__(), pick, time is not None, more, work
        )
    return Graph(graph.seen(undirected, False, None), resources, notes)
