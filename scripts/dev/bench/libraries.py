"""Strong components, cores, centralities and Louvain, against NetworKit and igraph."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import polars as pl
from xxhash import xxh3_128_intdigest

import agree
from library_peers import simple
from measure import in_turn, once, quote
from report import at_least, table
from setting import Bench, title

SAMPLES = 256
BOTH = ["NetworKit", "igraph"]


def drawn(bench: Bench) -> str:
    """A file of the nodes that `--samples` picks."""
    ids = simple(str(bench.edges), directed=True)[0]
    path = bench.folder / "sources.txt"
    lowest = sorted(map(str, ids), key=lambda name: xxh3_128_intdigest(name.encode()))[:SAMPLES]
    path.write_text("\n".join(lowest))
    return quote(path)


def modularity(graph: Path, labels: Path) -> float:
    ids, sources, targets = simple(str(graph), directed=False)
    rows = pl.read_csv(labels, separator="\t", has_header=False, new_columns=["node", "label"])
    label = rows.sort("node")["label"].to_numpy()
    agree.require(len(label) == len(ids), graph, labels)
    volumes = np.bincount(np.concatenate([label[sources], label[targets]])) / (2 * len(sources))
    return float(np.mean(label[sources] == label[targets]) - (volumes**2).sum())


def race(
    bench: Bench,
    job: str,
    graph: Path,
    libraries: list[str],
    target: float,
    check: Callable[[str, Path], None],
    more: str = "",
    script: str = "library_peers.py",
) -> list[str]:
    """Each library runs once and is checked. The faster one then takes turns with mrgraph."""
    name = job.split("--method")[-1].split()[0].replace("-", "_")
    bounded = once(bench.mrgraph(f"{job} --memory 64M", graph))
    commands, seconds = {}, {}
    for library in libraries:
        peer = bench.python(f"{library.lower()}_{name}", graph, more, script)
        commands[library] = bench.to_theirs(peer)
        seconds[library] = once(commands[library]).seconds
        check(library, bench.theirs)
    peer = libraries[0] if name == "louvain" else min(seconds, key=seconds.__getitem__)
    ours, theirs = in_turn(
        {job: bench.mrgraph(job, graph, bench.folder / "whole.tsv"), peer: commands[peer]},
        bench.runs,
    ).values()
    agree.same_bytes(bench.ours, bench.folder / "whole.tsv")
    ratio = theirs.over(ours)
    return [
        title(job), graph.stem, peer, f"{ours.seconds:.2f}", f"{theirs.seconds:.1f}", str(ratio),
        at_least(ratio.median, target), f"{bounded.seconds:.1f}, {bounded.plan()}",
    ]  # fmt: skip


HEADER = ["Job", "Graph", "Peer", "Our s", "Its s", "Faster by", "Target", "Our s at 64M"]


def structure(bench: Bench) -> None:
    ours, edges = bench.ours, bench.edges
    rows = [
        race(bench, "strong-components", edges, BOTH, 3, lambda _, its: agree.partition(ours, its)),
        race(bench, "k-core", edges, BOTH, 3, lambda _, its: agree.numbers(ours, its)),
        race(bench, "hits", edges, ["igraph"], 3, lambda _, its: agree.in_sum(ours, its, 1e-5)),
    ]
    table("Structure", HEADER, rows)


def exact_searches(bench: Bench) -> None:
    graph = bench.graphs.rmat(14)
    rows = [
        race(bench, job, graph, BOTH, 2, lambda _, its: agree.numbers(bench.ours, its))
        for job in ["betweenness", "closeness"]
    ]
    table("Searches from every node", HEADER, rows)


def sampled_searches(bench: Bench) -> None:
    rows, sources = [], drawn(bench)
    for job, checked in [("betweenness", ["igraph"]), ("closeness", BOTH)]:

        def check(library: str, its: Path, checked: list[str] = checked) -> None:
            if library in checked:
                agree.numbers(bench.ours, its)

        rows.append(race(bench, f"{job} --samples {SAMPLES}", bench.edges, BOTH, 2, check, sources))
    table("Searches from a sample", HEADER, rows)


def louvain(bench: Bench) -> None:
    """On R-MAT, igraph takes too long to run."""
    rows, scores = [], []
    for graph, libraries in [
        (bench.graphs.planted(bench.scale - 2), BOTH),
        (bench.edges, BOTH[:1]),
    ]:

        def compare(library: str, its: Path, graph: Path = graph) -> None:
            ours, theirs = modularity(graph, bench.ours), modularity(graph, its)
            verdict = at_least(ours / theirs, 0.98 if library == "igraph" else None)
            scores.append([graph.stem, library, f"{ours:.4f}", f"{theirs:.4f}", verdict])

        rows.append(race(bench, "communities --method louvain", graph, libraries, 1, compare))
    table("Louvain", HEADER, rows)
    table("Modularity", ["Graph", "Peer", "Ours", "Its", "Target"], scores)
