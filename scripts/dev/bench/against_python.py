"""The same streaming jobs in plain Python, with a line for each edge."""

import sys
from collections.abc import Callable
from pathlib import Path

import agree
from measure import in_turn, once, quote
from report import at_least, table
from setting import HERE, Bench


def plain_python(
    bench: Bench, scale: int, engine: str, submit: Callable[[str, str, Path], str]
) -> list[list[str]]:
    """A PageRank round is the whole job for us, and for Python only the round, on ready lists."""
    edges, lists = bench.graphs.rmat(scale), bench.folder / "lists.tsv"
    once(bench.mrgraph("adjacency", edges, lists))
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
                job: f"mrgraph {job} {quote(edges)} --engine {engine} >{quote(bench.ours)}",
                "Python": f"{submit(f'{script} {mapper}', f'{script} {reducer}', graph)} >{quote(bench.theirs)}",
            },
            1,
        ).values()
        agree.numbers(bench.ours, bench.theirs)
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


def python_pipes(bench: Bench) -> None:
    def pipe(mapper: str, reducer: str, graph: Path) -> str:
        return f"{mapper} <{quote(graph)} | LC_ALL=C sort | {reducer}"

    rows = plain_python(bench, bench.scale, "local", pipe)
    table("Plain Python, in a pipe", ["Job", "Our s", "Its s", "Faster by", "Target"], rows)


def python_hadoop(bench: Bench) -> None:
    def submit(mapper: str, reducer: str, graph: Path) -> str:
        return (
            f'hadoop fs -put -f {quote(graph)} /tmp/bench-$$.in && hadoop jar "$HADOOP_STREAMING_JAR" '
            f"-mapper {quote(mapper)} -reducer {quote(reducer)} -input /tmp/bench-$$.in -output /tmp/bench-$$ >&2 "
            "&& { hadoop fs -cat '/tmp/bench-'$$'/part-*' && hadoop fs -rm -r '/tmp/bench-'$$'*' >&2; }"
        )

    rows = plain_python(bench, bench.scale, "hadoop", submit)
    table("Plain Python, on Hadoop", ["Job", "Our s", "Its s", "Faster by", "Target"], rows)
