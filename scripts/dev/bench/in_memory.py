"""Graphs that fit: against the peers, with other ids, and where mrgraph loses."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import agree
from measure import in_turn, quote
from report import at_least, at_most, chart, table
from setting import PAGERANK, Bench, title

# The best of 2, 8 and 32 on the R-MAT graph.
DELTA = 8


@dataclass
class Peer:
    name: str
    command: str
    check: Callable[[Path, Path], None] | None
    target: float | None = None


def races(bench: Bench) -> list[tuple[str, Path, list[Peer]]]:
    crate, scipy, edges = "graph crate", "Polars + SciPy", bench.edges
    small, grid = bench.graphs.rmat(bench.scale - 6), bench.graphs.grid(1000)
    # That crate drops the rank of sinks, so only SciPy's ranks can be compared.
    return [
        (PAGERANK, edges, [
            Peer(crate, bench.crate("pagerank"), None, 2.5),
            Peer(scipy, bench.python("scipy_pagerank"), agree.numbers),
        ]),
        ("components", edges, [
            Peer(crate, bench.crate("components"), agree.partition, 3),
            Peer(scipy, bench.python("scipy_components"), agree.partition),
        ]),
        (bench.sssp, edges, [
            Peer(crate, bench.crate("sssp", "stw", f"{bench.source} {DELTA}"), agree.numbers, 2.5),
            Peer(scipy, bench.python("scipy_sssp", more=bench.source), agree.numbers),
        ]),
        ("triangles --total", edges, [Peer(crate, bench.crate("triangles"), agree.text, 5)]),
        ("clustering", edges, [
            Peer("Polars + NetworKit", bench.python("networkit_clustering"), agree.numbers, 12),
        ]),
        ("reverse", edges, [Peer("Polars", bench.python("polars_reverse"), agree.text, 6)]),
        ("max-weight", edges, [Peer("DuckDB", bench.python("duckdb_max_weight"), agree.numbers, 4.5)]),
        ("recommend", small, [Peer("DuckDB", bench.python("duckdb_recommend", small), agree.text, 3)]),
        ("sssp --source 0", grid, [Peer(scipy, bench.python("scipy_sssp", grid, "0"), agree.numbers, 1)]),
    ]  # fmt: skip


def peers(bench: Bench) -> None:
    rows, speedups = [], {}
    for job, graph, others in races(bench):
        outputs = [bench.folder / f"peer-{at}.tsv" for at in range(len(others))]
        commands = {job: bench.mrgraph(job, graph)}
        for peer, output in zip(others, outputs, strict=True):
            commands[peer.name] = peer.command.replace("{}", quote(output))
        runs = in_turn(commands, bench.runs)
        for peer, output in zip(others, outputs, strict=True):
            if peer.check:
                peer.check(bench.ours, output)
            ours, theirs, ratio = (
                runs[job].median,
                runs[peer.name].median,
                runs[peer.name].over(runs[job]),
            )
            speedups[f"{job.split()[0]}, {graph.stem}: {peer.name}"] = ratio.median
            rows.append([
                title(job), graph.stem, peer.name, f"{ours.seconds:.2f}", f"{theirs.seconds:.2f}",
                str(ratio), at_least(ratio.median, peer.target),
                f"{ours.megabytes:.0f}", f"{theirs.megabytes:.0f}",
            ])  # fmt: skip
    header = ["Job", "Graph", "Peer", "Our s", "Its s", "Faster by", "Target", "Our MB", "Its MB"]
    table("In memory", header, rows)
    chart(speedups, bench.folder / "speed.svg")


def other_ids(bench: Bench) -> None:
    graphs, edges, rows = bench.graphs, bench.edges, []
    kinds = {
        "small integers": (edges, "", 1),
        "URLs of 30 bytes": (graphs.text_ids(bench.scale), "", 1.4),
        "random text of 30 bytes": (graphs.random_ids(bench.scale), "", 1.4),
        "integers of 64 bits": (graphs.sparse_ids(bench.scale), "", 1.4),
        "Parquet": (graphs.parquet(bench.scale), "", 1),
        "`--null`": (edges, "--null NA", 1.2),
        "`--prefix`": (edges, "--prefix u,u", 1.2),
        "`--numeric-ids`": (edges, "--numeric-ids", 1.2),
    }
    commands = {
        kind: bench.mrgraph(f"{PAGERANK} {option}", graph)
        for kind, (graph, option, _) in kinds.items()
    }
    runs = in_turn(commands, bench.runs)
    for kind, its in runs.items():
        ratio = its.over(runs["small integers"])
        rows.append([kind, f"{its.seconds:.2f}", str(ratio), at_most(ratio.median, kinds[kind][2])])
    table("PageRank with other ids", ["Ids", "s", "Over small integers", "Target"], rows)


def earlier_commit(bench: Bench) -> None:
    graphs, rows = bench.graphs, []
    jobs = [
        PAGERANK, "pagerank --weighted --iterations 5", bench.sssp, f"bfs --source {bench.source} --paths",
        "components", "communities", "degrees", "reverse", "max-weight", "triangles --total",
        "k-core", "strong-components", "hits",
    ]  # fmt: skip
    parquet = graphs.parquet(bench.scale)
    others = [
        parquet,
        graphs.text_ids(bench.scale),
        graphs.sparse_ids(bench.scale),
        graphs.csv(bench.scale),
    ]
    cases = [(job, bench.edges) for job in jobs] + [(PAGERANK, graph) for graph in others]
    cases += [("sssp --source 0", graphs.grid(1000)), ("diameter", graphs.rmat(bench.scale - 2))]
    cases += [("recommend", graphs.rmat(bench.scale - 6))]
    for job, graph in cases:
        commands = {
            job: bench.mrgraph(job, graph),
            "earlier": bench.to_theirs(bench.before(job, graph)),
        }
        ours, theirs = in_turn(commands, bench.runs).values()
        agree.same_bytes(bench.ours, bench.theirs)
        ratio = theirs.over(ours)
        size = ours.over(theirs, lambda run: run.megabytes).median
        rows.append([
            title(job), graph.name, f"{ours.seconds:.2f}", str(ratio), at_least(ratio.median, 1),
            f"{ours.median.megabytes:.0f}", f"{theirs.median.megabytes:.0f}", at_most(size, 1),
        ])  # fmt: skip
    header = ["Job", "Graph", "s", "Faster by", "Target", "MB", "Its MB", "Target"]
    table("In memory, against the earlier commit", header, rows)


def losses(bench: Bench) -> None:
    rows, grid = [], bench.graphs.grid(100)
    cases = [
        (PAGERANK, bench.graphs.rmat(scale), "graph crate",
         f"graph-peer pagerank {quote(bench.graphs.spaced(scale, 'st'))} {{}}")
        for scale in (12, 16)
    ]  # fmt: skip
    scipy = bench.python("scipy_sssp", grid, "0")
    cases.append(("sssp --source 0 --memory 256K", grid, "Polars + SciPy", scipy))
    for job, graph, peer, command in cases:
        commands = {
            job: bench.mrgraph(job, graph),
            peer: command.replace("{}", quote(bench.theirs)),
        }
        ours, theirs = in_turn(commands, bench.runs).values()
        rows.append([
            f"`{job}`", graph.stem, peer, f"{ours.seconds:.3f}", f"{theirs.seconds:.3f}",
            str(len(ours.median.step_seconds())),
        ])  # fmt: skip
    table("Hard cases", ["Job", "Graph", "Peer", "Our s", "Its s", "Steps"], rows)
    tiny = in_turn({"ten edges": bench.mrgraph("pagerank", bench.graphs.ten_edges())}, 11)
    milliseconds = 1000 * tiny["ten edges"].seconds
    verdict = at_most(milliseconds, 100, " ms")
    print(f"\nPageRank on ten edges takes {milliseconds:.0f} ms; target {verdict}.")
