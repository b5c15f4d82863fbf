"""A billion edges at `--memory 4G`, checked by `graph-rmat`, which shares no code with mrgraph."""

import shutil
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor, wait

from measure import Timing, once, quote
from report import table
from setting import PAGERANK, Bench, title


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
    for job in [PAGERANK, "components", f"bfs --source {source}"]:
        timing, scratch = with_scratch(bench.mrgraph(f"{job} --memory 4G", edges))
        check = ["graph-rmat", str(scale), job.split()[0], str(bench.ours), source]
        verdict = subprocess.run(check, check=True, stdout=subprocess.PIPE, text=True).stdout
        rows.append([
            title(job), timing.plan(), f"{timing.seconds:.0f}", f"{timing.megabytes:.0f}", f"{scratch:.1f}",
            verdict.strip(),
        ])  # fmt: skip
    table(f"Scale {scale} at 4G", ["Job", "Plan", "s", "Peak MB", "Scratch GB", "Checked"], rows)
