"""The jobs that cut, order, trace and compare, against NetworKit and igraph, or else DuckDB."""

from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

import agree
from analysis_peers import CORE, CYCLE_LENGTH, PATHS
from libraries import BOTH, HEADER, modularity, race
from measure import in_turn, once
from report import at_most, table
from setting import Bench

Test = Callable[[pl.DataFrame, pl.DataFrame], Any]


def fields(path: Path) -> pl.DataFrame:
    rows = pl.read_csv(path, separator="\t", has_header=False, infer_schema=False)
    return rows.rename(dict(zip(rows.columns, "abc", strict=False)))


def same_rows(ours: pl.DataFrame, theirs: pl.DataFrame) -> bool:
    return bool(ours.sort(pl.all()).equals(theirs.sort(pl.all())))


def same_scores(ours: pl.DataFrame, theirs: pl.DataFrame) -> bool:
    """Ties may go another way, so only the scores of each node are compared."""
    mine, other = (rows.select("a", "c").cast(pl.Float64).sort("a", "c") for rows in (ours, theirs))
    return bool(mine.shape == other.shape and np.allclose(mine, other, rtol=1e-8, atol=0))


def same_weights(ours: pl.DataFrame, theirs: pl.DataFrame) -> bool:
    return same_rows(*(rows.select("c").cast(pl.Float64) for rows in (ours, theirs)))


def same_direction(ours: pl.DataFrame, theirs: pl.DataFrame) -> bool:
    both = ours.join(theirs, on="a").cast(pl.Float64)
    return len(both) == len(ours) and (both["b"] * both["b_right"]).sum() > 1 - 1e-6


def levels_of(graph: Path) -> Test:
    """Each node is one level above the highest that points to it."""

    def test(ours: pl.DataFrame, theirs: pl.DataFrame) -> bool:
        levels = ours.cast({"b": pl.Int64}).rename({"b": "level"})
        above = fields(graph).join(levels, on="a").group_by(a="b").agg(pl.max("level") + 1)
        return len(ours) == len(theirs) and same_rows(levels.filter(pl.col("level") > 0), above)

    return test


def walks_on(graph: Path) -> Test:
    """There are as many walks, and every step of the first ones is an edge."""

    def test(ours: pl.DataFrame, theirs: pl.DataFrame) -> bool:
        edges = set(fields(graph).select("a", "b").iter_rows())
        walks = [row.split(",") for row in ours["a"].head(10_000)]
        steps = (step for walk in walks for step in pairwise(walk))
        return len(ours) == len(theirs) and all({step, step[::-1]} & edges for step in steps)

    return test


def analyses(bench: Bench) -> None:
    graphs, scale = bench.graphs, bench.scale
    rmat, dag, small = graphs.rmat(scale - 2), graphs.acyclic(scale - 2), graphs.planted(scale - 6)
    groups = graphs.planted(scale - 4)
    first, *_, last = fields(rmat)["a"].head(1000)

    def same_communities(*_: pl.DataFrame) -> bool:
        return modularity(groups, bench.ours) >= 0.98 * modularity(groups, bench.theirs)

    cases: list[tuple[str, Path, list[str], Test, str]] = [
        ("summary", rmat, BOTH, lambda ours, its: len(ours.join(its, on=["a", "b"])) == 2, ""),
        (f"subgraph --min-core {CORE}", rmat, BOTH, same_rows, ""),
        ("toposort", dag, BOTH, levels_of(dag), ""),
        (f"cycles --max-length {CYCLE_LENGTH}", small, ["igraph"], same_rows, ""),
        (
            f"paths --top {PATHS} --weighted --source {first} --target {last}",
            rmat,
            ["igraph"],
            lambda ours, its: ours["a"].equals(its["a"]),
            f"{first} {last}",
        ),
        (f"arrival --reached --source {first}", rmat, ["DuckDB"], same_rows, first),
        ("spanning-forest", rmat, BOTH, same_weights, ""),
        ("bridges", rmat, ["igraph"], same_rows, ""),
        ("similar", groups, ["DuckDB"], same_scores, ""),
        ("suggest", small, ["DuckDB"], same_scores, ""),
        ("walks --undirected", small, ["igraph"], walks_on(small), ""),
        ("eigenvector --undirected", dag, BOTH, same_direction, ""),
        ("communities --method leiden", groups, BOTH, same_communities, ""),
    ]
    rows = []
    for job, graph, libraries, test, more in cases:

        def check(_: str, its: Path, test: Test = test) -> None:
            agree.require(test(fields(bench.ours), fields(its)), bench.ours, its)

        rows.append(race(bench, job, graph, libraries, 2, check, more, "analysis_peers.py"))
    table("Cutting, ordering, tracing and comparing", HEADER, rows)


def first_look(bench: Bench) -> None:
    commands = {job: bench.mrgraph(job, bench.edges) for job in ["summary", "degrees"]}
    summary, degrees = in_turn(commands, bench.runs).values()
    ratio = summary.over(degrees)
    row = [f"{summary.seconds:.2f}", str(ratio), at_most(ratio.median, 1.5)]
    table("`summary`", ["s", "Over `degrees`", "Target"], [row])


def page(bench: Bench) -> None:
    timing = once(bench.mrgraph("report", bench.edges))
    table(
        "`report`", ["s", "Target"], [[f"{timing.seconds:.1f}", at_most(timing.seconds, 60, " s")]]
    )
