"""Prepared graphs: what they cost, and the questions on them against the GAP benchmark suite."""

import os
import re
from collections.abc import Callable
from pathlib import Path

import polars as pl

import agree
from measure import in_turn, once, quote
from report import at_least, at_most, table
from setting import PAGERANK, Bench, title


def prepare(bench: Bench) -> tuple[str, Path]:
    """The command, and the file that it writes."""
    path = bench.edges.with_suffix(".mrg")
    return bench.mrgraph("prepare", bench.edges, path), path


def preparing(bench: Bench) -> None:
    command, path = prepare(bench)
    commands = {"prepare": command, PAGERANK: bench.mrgraph(PAGERANK, bench.edges)}
    ours, ranking = in_turn(commands, bench.runs).values()
    cost, size = ours.over(ranking), path.stat().st_size / (16 << bench.scale)

    once(bench.mrgraph(f"bfs --source {bench.source}", path))
    reached = agree.rows(bench.ours).filter(pl.col("value") != "inf")
    farthest = reached.sort(pl.col("value").cast(int), "node")["node"][-1]
    job = f"bfs --source {bench.source} --target {farthest}"
    commands = {
        job: bench.mrgraph(job, path),
        "text": bench.mrgraph(job, bench.edges, bench.theirs),
    }
    quick, slow = in_turn(commands, bench.runs).values()
    agree.same_bytes(bench.ours, bench.theirs)
    gain = slow.over(quick)
    table("Preparing", ["Measure", "Value", "Target"], [
        ["Bytes for each edge", f"{size:.1f}", at_most(size, 12, "")],
        ["Time over PageRank's from text", f"{cost}, {ours.seconds:.2f} s", at_most(cost.median, 3)],
        ["`bfs --target`, faster than from text by", f"{gain}, {quick.seconds:.3f} s", at_least(gain.median, 20)],
    ])  # fmt: skip


def gap_file(bench: Bench, programs: Path, suffix: str, options: str = "") -> str:
    path = bench.edges.with_suffix(suffix)
    if not path.exists():
        is_weighted = suffix == ".wsg"
        edges = bench.graphs.spaced(bench.scale, "stw" if is_weighted else "st")
        # The converter goes by the suffix.
        link = bench.folder / ("edges.wel" if is_weighted else "edges.el")
        link.unlink(missing_ok=True)
        link.symlink_to(edges)
        once(f"{quote(programs / 'converter')} -f {quote(link)} {options} -b {quote(path)}")
    return quote(path)


def gap(bench: Bench) -> None:
    """GAP writes no result, so one figure of its analysis is compared, and all our bytes."""
    if "GAPBS" not in os.environ:
        print("\nGAP was skipped: set GAPBS to the folder of its binaries.")
        return
    programs, (command, path) = Path(os.environ["GAPBS"]), prepare(bench)
    once(command)
    plain, source = gap_file(bench, programs, ".sg"), bench.source
    weighted = gap_file(bench, programs, ".wsg", "-w")
    symmetric = gap_file(bench, programs, ".both.sg", "-s")

    def reached(rows: pl.DataFrame) -> object:
        return (rows["value"] != "inf").sum()

    def highest(rows: pl.DataFrame) -> object:
        return rows.sort(pl.col("value").cast(float))["node"][-1]

    def largest(rows: pl.DataFrame) -> object:
        return rows["value"].value_counts()["count"].max()

    races: list[tuple[str, str, float, str, Callable[[pl.DataFrame], object] | None]] = [
        (PAGERANK, f"pr_spmv -f {plain} -i 20 -t 0", 1.5, r"^(\d+):", highest),
        (f"bfs --source {source}", f"bfs -f {plain} -r {source}", 1.5, r"Tree has (\d+)", reached),
        (bench.sssp, f"sssp -f {weighted} -r {source} -d 2", 1.5, r"reaches (\d+)", reached),
        ("components", f"cc -f {plain}", 1.5, r"^\d+:(\d+)", largest),
        ("betweenness --samples 16", f"bc -f {plain} -i 16", 2, "", None),
        ("triangles --total", f"tc -f {symmetric}", 4, r"(\d+) triangles", lambda rows: rows["value"][0]),
    ]  # fmt: skip
    rows = []
    for job, kernel, target, pattern, figure in races:
        peer = f"{quote(programs)}/{kernel} -n 1"
        ours, theirs = in_turn({job: bench.mrgraph(job, path), "GAP": peer}, bench.runs).values()
        from_text = once(bench.mrgraph(job, bench.edges, bench.theirs))
        agree.same_bytes(bench.ours, bench.theirs)
        if figure:
            its = re.findall(pattern, once(f"{peer} -a >&2").log, re.MULTILINE)[0]
            agree.require(its == str(figure(agree.rows(bench.ours))), bench.ours, programs)
        ratio = theirs.over(ours)
        rows.append([
            title(job), f"{from_text.seconds:.2f}", f"{ours.seconds:.3f}", f"{theirs.seconds:.3f}",
            str(ratio), at_least(ratio.median, target),
        ])  # fmt: skip
    header = ["Job", "Our s from text", "Our s", "GAP's s", "Faster by", "Target"]
    table("From a prepared graph", header, rows)
