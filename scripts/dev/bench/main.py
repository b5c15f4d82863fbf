"""The benchmark: generates graphs, runs mrgraph and its peers in turn, and prints ratios."""

import argparse
import os
import platform
import subprocess
from pathlib import Path

from against_python import python_hadoop, python_pipes
from analyses import analyses, first_look, page
from beyond_memory import budgets, disk, earlier_rounds, growth, hub, partitions, rounds, sql, yarn
from billion import billion
from frames import frames
from in_memory import earlier_commit, losses, other_ids, peers
from libraries import exact_searches, louvain, sampled_searches, structure
from measure import quote
from on_spark import graphframes, spark_steps
from prepared import gap, preparing
from setting import HERE, Bench
from shapes import shapes

USUAL = [
    peers,
    other_ids,
    disk,
    sql,
    budgets,
    rounds,
    partitions,
    hub,
    growth,
    python_pipes,
    losses,
]
USUAL += [structure, exact_searches, sampled_searches, louvain, preparing, gap, shapes]
USUAL += [analyses, first_look, frames, page]
WITH_EARLIER = [earlier_commit, earlier_rounds]
ON_REQUEST = [billion, yarn, python_hadoop, graphframes, spark_steps]


def build(commit: str, folder: Path) -> Path:
    """The `mrgraph` of an earlier commit."""
    root = HERE.parents[2]
    name = subprocess.check_output(["git", "rev-parse", commit], cwd=root, text=True).strip()
    source = folder / "commits" / name
    program = source / "target/release/mrgraph"
    if not program.exists():
        source.mkdir(parents=True, exist_ok=True)
        subprocess.run(
            f"git archive {name} | tar -xC {quote(source)}", shell=True, cwd=root, check=True
        )
        cargo = ["cargo", "build", "--locked", "--release", "--target-dir", "target"]
        subprocess.run(cargo, cwd=source, check=True)
    return program


def main() -> None:
    parts = {part.__name__: part for part in USUAL + WITH_EARLIER + ON_REQUEST}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", choices=parts)
    parser.add_argument("--scale", type=int, default=20)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument(
        "--against", metavar="COMMIT", help="take an earlier commit as one more peer"
    )
    options = parser.parse_args()
    chosen = [parts[name] for name in options.only or []] or USUAL + WITH_EARLIER * bool(
        options.against
    )
    if not options.against and set(chosen) & set(WITH_EARLIER):
        parser.error("that part needs --against")
    earlier = build(options.against, options.folder) if options.against else None
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores")
    bench = Bench(options.folder, options.scale, options.runs, earlier)
    for part in chosen:
        part(bench)


if __name__ == "__main__":
    main()
