"""Graphs of simple shapes, on which a job's time should grow only as fast as the graph."""

from collections.abc import Callable
from functools import partial

import polars as pl

from graphs import grid
from measure import in_turn
from report import at_most, table
from setting import Bench, title

JOBS = [
    "adjacency", "reverse", "degrees", "max-weight", "components", "strong-components", "k-core",
    "communities", "communities --method louvain", "bfs --source 0", "sssp --source 0",
    "pagerank --iterations 20", "hits --iterations 20", "betweenness --samples 16",
    "closeness --samples 16", "triangles", "clustering",
]  # fmt: skip


def edges(nodes: int, source: pl.Expr, step: int = 1) -> pl.DataFrame:
    targets = pl.DataFrame({"t": pl.int_range(1, nodes, step, eager=True)})
    return targets.select(s=source, t="t", w=1)


SHAPES: dict[str, Callable[[int], pl.DataFrame]] = {
    "path": lambda nodes: edges(nodes, pl.col("t") - 1),
    "grid": lambda nodes: grid(round(nodes**0.5)),
    "star": lambda nodes: edges(nodes, pl.lit(0)),
    "pairs": lambda nodes: edges(nodes, pl.col("t") - 1, 2),
}


def shapes(bench: Bench) -> None:
    """Exact closeness is linear only on separate pairs."""
    rows = []
    for job in [*JOBS, "closeness"]:
        cells = []
        for shape, make in SHAPES.items():
            if job == "closeness" and shape != "pairs":
                cells.append("")
                continue
            files = [
                bench.graphs.file(f"{shape}-{n}.tsv", partial(make, n)) for n in (10**5, 10**6)
            ]
            small, large = in_turn(
                {file.name: bench.mrgraph(job, file) for file in files}, bench.runs
            ).values()
            growth = large.over(small).median
            cells.append(f"{large.seconds:.2f} s, {growth:.1f}× of {at_most(growth, 13)}")
        rows.append([title(job), *cells])
    table("A million nodes, and the time over that of a tenth", ["Job", *SHAPES], rows)
