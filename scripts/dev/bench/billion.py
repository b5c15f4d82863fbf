"""A billion edges at `--memory 2G`, checked by `graph-rmat`, which shares no code with mrgraph."""

import shutil
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

import agree
from measure import Timing, once, quote
from report import table
from setting import PAGERANK, Bench, title

BUDGET = "--memory 2G"


def with_scratch(command: str) -> tuple[Timing, float]:
    """Also the most gigabytes that the run took on disk. Scratch files have no names to list."""
    free = [shutil.disk_usage(tempfile.gettempdir()).free]
    with ThreadPoolExecutor() as pool:
        run = pool.submit(once, command)
        while wait([run], timeout=0.25).not_done:
            free.append(shutil.disk_usage(tempfile.gettempdir()).free)
    return run.result(), (free[0] - min(free)) / 1e9


def billion(bench: Bench) -> None:
    scale, rows = bench.scale + 6, []
    edges = bench.graphs.folder / f"rmat{scale}-generated.tsv"
    if not edges.exists():
        partial = quote(edges.with_suffix(".partial"))
        once(f"graph-rmat {scale} edges >{partial} && mv {partial} {quote(edges)}")
    with edges.open() as lines:
        source = lines.readline().split()[0]
    prepared = edges.with_suffix(".mrg")

    def add_row(name: str, graph: Path, command: str) -> None:
        timing, scratch = with_scratch(command)
        rows.append([
            name, graph.suffix, timing.plan(), f"{timing.seconds:.0f}", f"{timing.megabytes:.0f}",
            f"{scratch:.1f}",
        ])  # fmt: skip

    def measure(job: str, graph: Path, output: Path) -> None:
        add_row(title(job), graph, bench.mrgraph(f"{job} {BUDGET}", graph, output))

    for job in ["components", f"bfs --source {source}", PAGERANK]:
        measure(job, edges, bench.ours)
        check = ["graph-rmat", str(scale), job.split()[0], str(bench.ours), source]
        subprocess.run(check, check=True)
    if bench.earlier:
        before = bench.to_theirs(bench.before(f"{PAGERANK} {BUDGET}", edges))
        add_row(f"{title(PAGERANK)}, at the earlier commit", edges, before)
        agree.same_bytes(bench.ours, bench.theirs)
    measure("prepare", edges, prepared)
    measure(PAGERANK, prepared, bench.theirs)
    agree.same_bytes(bench.ours, bench.theirs)
    table(f"Scale {scale} at 2G", ["Job", "From", "Plan", "s", "Peak MB", "Scratch GB"], rows)
