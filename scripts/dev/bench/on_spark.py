"""`mrgraph.spark.run` against GraphFrames, in the same Spark, and the cost of a step there."""

import re
import statistics
import subprocess
import sys
from pathlib import Path

import agree
from measure import once, quote
from report import at_least, at_most, table
from setting import Bench

JOBS = ["pagerank", "components", "bfs", "triangles"]
JARS = [f"io.graphframes:graphframes{part}-spark4_2.13:0.12.3" for part in ("", "-graphx")]
SMALLEST_SCALE = 16
# The session's heap is the cap on memory.
CAP_SECONDS = 360
START_SECONDS = 20


def fetch_jars(folder: Path) -> Path:
    for jar in JARS[len(list(folder.glob("*.jar"))) :]:
        copy = ["dependency:copy", f"-Dartifact={jar}", f"-DoutputDirectory={folder}"]
        subprocess.run(["mvn", "-B", "-q", *copy], check=True)
    return folder


def seconds(bench: Bench, library: str, job: str, scale: int, output: Path) -> float | None:
    """None if the run passed a cap."""
    with bench.graphs.rmat(scale).open() as lines:
        source = lines.readline().split()[0]
    more = f"{job} {source} {quote(fetch_jars(bench.folder / 'graphframes'))}"
    command = bench.python(library, bench.graphs.parquet(scale), more, "spark_peers.py")
    timed = Path(f"{output}.seconds")
    timed.unlink(missing_ok=True)
    capped = f"timeout {CAP_SECONDS + START_SECONDS} {command.replace('{}', quote(output))}"
    log = once(f"{capped} || echo status $? >&2").log
    if not timed.exists() and not (
        library == "graphframes" and re.search("status 124|OutOfMemory", log)
    ):
        raise SystemExit(f"failed: {capped}\n{log[-5000:]}")
    return float(timed.read_text()) if timed.exists() else None


def check(bench: Bench, job: str) -> None:
    if job == "pagerank":
        # GraphFrames scales its ranks only at the end, so it converges by another path.
        agree.in_sum(bench.ours, bench.theirs, 0.02)
    else:
        (agree.partition if job == "components" else agree.numbers)(bench.ours, bench.theirs)


def graphframes(bench: Bench) -> None:
    """GraphFrames goes up from a small graph. Its largest is compared, and any that it failed."""
    rows = []
    for job in JOBS:
        scale, theirs = min(SMALLEST_SCALE, bench.scale), dict[int, float | None]()
        while True:
            theirs[scale] = taken = seconds(bench, "graphframes", job, scale, bench.theirs)
            if taken is None or scale == bench.scale:
                break
            scale = min(scale + (4 if taken < CAP_SECONDS / 8 else 2), bench.scale)
        compared = list(theirs.items())[-1 if theirs[scale] else -2 :]
        for scale, taken in compared:
            row = [f"`{job}`", f"rmat{scale}", f"{taken:.0f}" if taken else "not finished"]
            for plan, target in [("auto", 10), ("rounds", 2)]:
                ours = seconds(bench, plan, job, scale, bench.ours)
                assert ours is not None
                if taken:
                    check(bench, job)
                ratio = (taken or CAP_SECONDS) / ours
                row += [
                    f"{ours:.1f}",
                    f"{'' if taken else 'over '}{ratio:.1f}×",
                    at_least(ratio, target),
                ]
            rows.append(row)
            print(*row, file=sys.stderr)
    header = [
        "Job",
        "Graph",
        "Its s",
        "Our s",
        "Faster by",
        "Aim",
        "In `rounds`",
        "Faster by",
        "Aim",
    ]
    table("Against GraphFrames", header, rows)


def spark_steps(bench: Bench) -> None:
    """What a step costs on a tiny graph, and how many bytes each edge adds to one."""
    engine = "--engine spark --master 'local[*]' --conf spark.ui.enabled=false --plan rounds"
    loopback = "SPARK_LOCAL_IP=127.0.0.1 "
    tiny = once(
        loopback
        + bench.mrgraph(f"pagerank --iterations 10 {engine}", bench.graphs.ten_edges(), Path("-"))
        + " >/dev/null"
    )
    step = statistics.median(tiny.step_seconds()[1:])
    table(
        "A step on a tiny graph",
        ["Median s", "Target"],
        [[f"{step:.2f}", at_most(step, 1.5, " s")]],
    )
    rows = []
    for memory in ("1G", "16M"):
        job = f"pagerank --iterations 3 {engine} --counters --memory {memory}"
        run = once(
            loopback
            + bench.mrgraph(job, bench.graphs.parquet(bench.scale), Path("-"))
            + " >/dev/null"
        )
        (edges,), sizes = run.counter("read"), run.counter("bytes")
        times = run.step_seconds()
        rows.append(
            [memory, str(run.counter("partitions")[0])]
            + [
                f"{figure:.1f}"
                for figure in (max(sizes[:5]) / edges, sizes[7] / edges, sum(times[:6]), times[7])
            ]
        )
    header = [
        "Memory",
        "Partitions",
        "Bytes an edge, first steps",
        "In a superstep",
        "First six steps, s",
        "A superstep, s",
    ]
    table("PageRank in `rounds`", header, rows)
