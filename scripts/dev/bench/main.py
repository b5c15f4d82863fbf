"""The benchmark: generates graphs, runs mrgraph and its peers in turn, and prints ratios."""

import argparse
import os
import platform
import statistics
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import polars as pl

import agree
from graphs import Graphs
from measure import bytes_shuffled, in_turn, once, quote
from report import at_least, at_most, chart, table

HERE = Path(__file__).parent
PYTHON = quote(sys.executable)
PAGERANK = "pagerank --iterations 20"
# The best of 2, 8 and 32 on the R-MAT graph.
DELTA = 8


@dataclass
class Peer:
    name: str
    command: str
    check: Callable[[Path, Path], None] | None
    target: float | None = None


class Bench:
    def __init__(self, folder: Path, scale: int, runs: int) -> None:
        self.folder, self.scale, self.runs = folder, scale, runs
        self.graphs = Graphs(folder / "graphs")
        self.edges = self.graphs.rmat(scale)
        with self.edges.open() as lines:
            self.source = lines.readline().split()[0]
        self.sssp = f"sssp --source {self.source}"
        self.ours, self.theirs = folder / "ours.tsv", folder / "theirs.tsv"

    def mrgraph(self, job: str, graph: Path, output: Path | None = None) -> str:
        return f"mrgraph {job} {quote(graph)} -o {quote(output or self.ours)}"

    def crate(self, job: str, columns: str = "st", more: str = "") -> str:
        return f"graph-peer {job} {quote(self.graphs.spaced(self.scale, columns))} {{}} {more}"

    def python(self, peer: str, graph: Path | None = None, more: str = "") -> str:
        return (
            f"{PYTHON} {quote(HERE / 'peers.py')} {peer} {quote(graph or self.edges)} {{}} {more}"
        )

    def races(self) -> list[tuple[str, Path, list[Peer]]]:
        crate, scipy, edges = "graph crate", "Polars + SciPy", self.edges
        small, grid = self.graphs.rmat(self.scale - 6), self.graphs.grid(1000)
        sort = Peer("one sort", f"LC_ALL=C sort {quote(edges)} -o {{}}", None, 2)
        # That crate drops the rank of sinks, so only SciPy's ranks can be compared.
        return [
            (PAGERANK, edges, [
                Peer(crate, self.crate("pagerank"), None, 1.25),
                Peer(scipy, self.python("scipy_pagerank"), agree.numbers),
                sort,
            ]),
            ("components", edges, [
                Peer(crate, self.crate("components"), agree.partition, 1.25),
                Peer(scipy, self.python("scipy_components"), agree.partition),
            ]),
            (self.sssp, edges, [
                Peer(crate, self.crate("sssp", "stw", f"{self.source} {DELTA}"), agree.numbers, 1.25),
                Peer(scipy, self.python("scipy_sssp", more=self.source), agree.numbers),
                sort,
            ]),
            ("triangles --total", edges, [Peer(crate, self.crate("triangles"), agree.text, 2)]),
            ("clustering", edges, [
                Peer("Polars + NetworKit", self.python("networkit_clustering"), agree.numbers, 3),
            ]),
            ("reverse", edges, [Peer("Polars", self.python("polars_reverse"), agree.text, 3)]),
            ("max-weight", edges, [Peer("DuckDB", self.python("duckdb_max_weight"), agree.numbers, 2)]),
            ("recommend", small, [Peer("DuckDB", self.python("duckdb_recommend", small), agree.text, 3)]),
            ("sssp --source 0", grid, [Peer(scipy, self.python("scipy_sssp", grid, "0"), agree.numbers, 1)]),
        ]  # fmt: skip

    def peers(self) -> None:
        rows, speedups = [], {}
        for job, graph, peers in self.races():
            outputs = [self.folder / f"peer-{at}.tsv" for at in range(len(peers))]
            commands = {job: self.mrgraph(job, graph)}
            for peer, output in zip(peers, outputs, strict=True):
                commands[peer.name] = peer.command.replace("{}", quote(output))
            timings = in_turn(commands, self.runs)
            ours, name = timings[job], job.split(" --source")[0]
            for peer, output in zip(peers, outputs, strict=True):
                if peer.check:
                    peer.check(self.ours, output)
                theirs = timings[peer.name]
                ratio = theirs.seconds / ours.seconds
                speedups[f"{name.split()[0]}, {graph.stem}: {peer.name}"] = ratio
                rows.append([
                    f"`{name}`", graph.stem, peer.name, f"{ours.seconds:.2f}", f"{theirs.seconds:.2f}",
                    f"{ratio:.2f}×", at_least(ratio, peer.target),
                    f"{ours.megabytes:.0f}", f"{theirs.megabytes:.0f}",
                ])  # fmt: skip
        header = [
            "Job",
            "Graph",
            "Peer",
            "Our s",
            "Its s",
            "Faster by",
            "Target",
            "Our MB",
            "Its MB",
        ]
        table("In memory", header, rows)
        chart(speedups, self.folder / "speed.svg")

    def losses(self) -> None:
        rows, grid = [], self.graphs.grid(100)
        cases = [
            (PAGERANK, self.graphs.rmat(scale), "graph crate",
             f"graph-peer pagerank {quote(self.graphs.spaced(scale, 'st'))} {{}}")
            for scale in (12, 16)
        ]  # fmt: skip
        scipy = self.python("scipy_sssp", grid, "0")
        cases.append(("sssp --source 0 --memory 256K", grid, "Polars + SciPy", scipy))
        for job, graph, peer, command in cases:
            commands = {
                job: self.mrgraph(job, graph),
                peer: command.replace("{}", quote(self.theirs)),
            }
            ours, theirs = in_turn(commands, self.runs).values()
            rows.append([
                f"`{job}`", graph.stem, peer, f"{ours.seconds:.3f}", f"{theirs.seconds:.3f}",
                str(len(ours.step_seconds())),
            ])  # fmt: skip
        table("Hard cases", ["Job", "Graph", "Peer", "Our s", "Its s", "Steps"], rows)

    def text_ids(self) -> None:
        rows = []
        for job, prefix in [(PAGERANK, ""), ("components", ""), ("sssp", "https://example.org/u/")]:
            jobs = (
                [job, job]
                if not prefix
                else [self.sssp, f"sssp --source {prefix}{self.source:0>8}"]
            )
            commands = {
                "integers": self.mrgraph(jobs[0], self.edges),
                "text": self.mrgraph(jobs[1], self.graphs.text_ids(self.scale), self.theirs),
            }
            integers, text = (timing.seconds for timing in in_turn(commands, self.runs).values())
            ratio = text / integers
            rows.append(
                [f"`{job}`", f"{integers:.2f}", f"{text:.2f}", f"{ratio:.2f}×", at_most(ratio, 2.5)]
            )
        table("Ids of 30 bytes", ["Job", "Integers, s", "Text, s", "Slower by", "Target"], rows)

    def beyond_memory(self) -> None:
        rows = []
        sorting = f"LC_ALL=C sort {quote(self.edges)} -o {quote(self.theirs)}"
        sort = in_turn({"one sort": sorting}, self.runs)["one sort"].seconds
        for job, memory in [
            ("pagerank --iterations 5", "32M"), (self.sssp, "32M"), ("components", "32M"),
            ("components", "8M"), ("triangles --total", "32M"),
        ]:  # fmt: skip
            bounded = self.mrgraph(f"{job} --memory {memory}", self.edges, self.theirs)
            whole, timing = in_turn(
                {job: self.mrgraph(job, self.edges), memory: bounded}, self.runs
            ).values()
            agree.same_bytes(self.ours, self.theirs)
            ratio, verdict = timing.seconds / whole.seconds, ""
            if rounds := timing.step_seconds("round"):
                share = statistics.median(rounds) / sort
                verdict = (
                    f"a round takes {share:.2f} of a sort ({sort:.1f} s): {at_most(share, 0.5, '')}"
                )
            elif memory == "32M" and job != self.sssp:
                verdict = at_most(ratio, 4)
            rows.append([
                f"`{job.split(' --source')[0]}`", memory, f"{timing.seconds:.1f}", f"{ratio:.1f}×",
                str(len(timing.step_seconds())), f"{bytes_shuffled(bounded) / 1e6:.0f}",
                f"{timing.megabytes:.0f}", verdict,
            ])  # fmt: skip
        header = [
            "Job",
            "Budget",
            "s",
            "Over in-memory",
            "Steps",
            "MB shuffled",
            "Peak MB",
            "Target",
        ]
        table("Beyond memory", header, rows)

    def hub(self) -> None:
        leaves = pl.int_range(1, 3_000_001, eager=True)
        star = self.graphs.file(
            "star.tsv", lambda: pl.DataFrame({"t": leaves}).select(s=0, t="t", w=1)
        )
        rows = []
        for job in [
            "adjacency", "reverse --undirected", "degrees", "max-weight --by target", "components",
            "communities --iterations 1", "sssp --source 0", "pagerank --iterations 1", "recommend",
            "triangles", "clustering", "common-friends", "count-items --delimiter tab", "dedup",
        ]:  # fmt: skip
            timing = once(self.mrgraph(f"{job} --memory 16M", star))
            peak = timing.megabytes
            rows.append([f"`{job}`", f"{timing.seconds:.1f}", f"{peak:.0f}", at_most(peak, 56, "")])
        table("A hub of three million neighbours at 16M", ["Job", "s", "Peak MB", "Limit"], rows)

    def growth(self) -> None:
        rows = []
        jobs = [PAGERANK, "components", "pagerank --iterations 1 --memory 32M"]
        for scale in (self.scale - 2, self.scale, self.scale + 2):
            graph = self.graphs.rmat(scale)
            timings = in_turn({job: self.mrgraph(job, graph) for job in jobs}, self.runs).values()
            rows.append(
                [str(scale), *(f"{run.seconds:.2f} s, {run.megabytes:.0f} MB" for run in timings)]
            )
        table("Growth", ["Scale", *(f"`{job}`" for job in jobs)], rows)
        tiny = in_turn({"ten edges": self.mrgraph("pagerank", self.graphs.ten_edges())}, 11)
        milliseconds = 1000 * tiny["ten edges"].seconds
        print(
            f"\nPageRank on ten edges takes {milliseconds:.0f} ms; target {at_most(milliseconds, 100, ' ms')}."
        )

    def plain_python(
        self, scale: int, engine: str, submit: Callable[[str, str, Path], str]
    ) -> list[list[str]]:
        """A PageRank round is the whole job for us, and for Python only the round, on ready lists."""
        edges, lists = self.graphs.rmat(scale), self.folder / "lists.tsv"
        once(self.mrgraph("adjacency", edges, lists))
        text = lists.read_text()
        nodes, sinks = text.count("\n"), text.count("\t\n")
        script = f"{sys.executable} {HERE / 'plain_streaming.py'}"
        rows = []
        for job, graph, mapper, reducer in [
            ("max-weight", edges, "max_weight_map", "max_weight_reduce"),
            (
                "pagerank --iterations 1",
                lists,
                f"pagerank_map {nodes}",
                f"pagerank_reduce {nodes} {sinks}",
            ),
        ]:
            ours, theirs = in_turn(
                {
                    job: f"mrgraph {job} {quote(edges)} --engine {engine} >{quote(self.ours)}",
                    "Python": f"{submit(f'{script} {mapper}', f'{script} {reducer}', graph)} >{quote(self.theirs)}",
                },
                1,
            ).values()
            agree.numbers(self.ours, self.theirs)
            ratio = theirs.seconds / ours.seconds
            verdict = at_least(ratio, 20 if engine == "local" else None)
            rows.append(
                [
                    f"`{job}`",
                    f"{ours.seconds:.2f}",
                    f"{theirs.seconds:.1f}",
                    f"{ratio:.1f}×",
                    verdict,
                ]
            )
        return rows

    def python_pipes(self) -> None:
        def pipe(mapper: str, reducer: str, graph: Path) -> str:
            return f"{mapper} <{quote(graph)} | LC_ALL=C sort | {reducer}"

        rows = self.plain_python(self.scale, "local", pipe)
        table("Plain Python, in a pipe", ["Job", "Our s", "Its s", "Faster by", "Target"], rows)

    def python_hadoop(self) -> None:
        def submit(mapper: str, reducer: str, graph: Path) -> str:
            return (
                f'hadoop fs -put -f {quote(graph)} /tmp/bench-$$.in && hadoop jar "$HADOOP_STREAMING_JAR" '
                f"-mapper {quote(mapper)} -reducer {quote(reducer)} -input /tmp/bench-$$.in -output /tmp/bench-$$ >&2 "
                "&& { hadoop fs -cat '/tmp/bench-'$$'/part-*' && hadoop fs -rm -r '/tmp/bench-'$$'*' >&2; }"
            )

        rows = self.plain_python(self.scale, "hadoop", submit)
        table("Plain Python, on Hadoop", ["Job", "Our s", "Its s", "Faster by", "Target"], rows)


def main() -> None:
    parts = ["peers", "text_ids", "beyond_memory", "hub", "growth", "python_pipes", "losses"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", choices=[*parts, "python_hadoop"], default=parts)
    parser.add_argument("--scale", type=int, default=20)
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores")
    bench = Bench(options.folder, options.scale, options.runs)
    for part in options.only:
        getattr(bench, part)()


if __name__ == "__main__":
    main()
