"""The plans `disk` and `rounds`, and time against memory and size."""

import statistics

import polars as pl

import agree
from measure import Timing, bytes_shuffled, in_turn, once, quote
from report import at_least, at_most, memory_chart, table
from setting import PAGERANK, Bench, title


def disk(bench: Bench) -> None:
    rows = []
    for job, target in [
        (PAGERANK, 2), ("degrees", 2), (bench.sssp, 2.5), ("communities --iterations 5", 3),
        ("triangles --total", 3),
    ]:  # fmt: skip
        bounded = bench.mrgraph(f"{job} --memory 64M", bench.edges, bench.theirs)
        whole, runs = in_turn(
            {job: bench.mrgraph(job, bench.edges), "64M": bounded}, bench.runs
        ).values()
        agree.same_bytes(bench.ours, bench.theirs)
        ratio, peak = runs.over(whole), max(timing.megabytes for timing in runs.timings)
        rows.append([
            title(job), runs.median.plan(), f"{runs.seconds:.2f}", str(ratio),
            at_most(ratio.median, target), str(len(runs.median.step_seconds())), f"{peak:.0f}",
        ])  # fmt: skip
    table("At 64M", ["Job", "Plan", "s", "Over in-memory", "Target", "Steps", "Peak MB"], rows)


def sql(bench: Bench) -> None:
    commands = {
        "128M": bench.mrgraph(f"{PAGERANK} --memory 128M", bench.edges),
        "DuckDB": bench.to_theirs(bench.python("duckdb_pagerank", more="128")),
    }
    ours, theirs = in_turn(commands, bench.runs).values()
    agree.numbers(bench.ours, bench.theirs)
    ratio = theirs.over(ours)
    row = [f"{ours.seconds:.2f}", f"{theirs.seconds:.1f}", str(ratio), at_least(ratio.median, 8)]
    table(
        "PageRank in 128 MB, against SQL in DuckDB",
        ["Our s", "Its s", "Faster by", "Target"],
        [row],
    )


def budgets(bench: Bench) -> None:
    """One run for each point. DuckDB has none where it runs out of memory."""
    jobs: dict[str, dict[str, dict[int, float]]] = {}
    rows = []
    for job, peer, more in [
        (PAGERANK, "duckdb_pagerank", ""),
        (bench.sssp, "duckdb_sssp", bench.source),
    ]:
        ours: dict[int, float] = {}
        theirs: dict[int, float] = {}
        for budget in (8 << doubling for doubling in range(7)):
            timing = once(bench.mrgraph(f"{job} --memory {budget}M", bench.edges))
            ours[budget] = timing.seconds
            command = bench.to_theirs(bench.python(peer, more=f"{more} {budget}"))
            other = once(f"rm -f {quote(bench.theirs)}; {command} || :")
            if bench.theirs.exists():
                agree.numbers(bench.ours, bench.theirs)
                theirs[budget] = other.seconds
            elif "OutOfMemory" not in other.log:
                raise SystemExit(other.log)
            its = f"{theirs[budget]:.1f}" if budget in theirs else "out of memory"
            rows.append(
                [
                    title(job),
                    f"{budget}M",
                    timing.plan(),
                    f"{timing.seconds:.1f}",
                    f"{timing.megabytes:.0f}",
                    its,
                ]
            )
        jobs[title(job).strip("`")] = {"mrgraph": ours, "SQL in DuckDB": theirs}
    table("Time against memory", ["Job", "Budget", "Plan", "s", "Peak MB", "DuckDB's s"], rows)
    memory_chart(jobs, bench.folder / "memory.svg")


ROUNDS = "--plan rounds --memory 32M"


def rounds(bench: Bench) -> None:
    """Louvain has one turn, since it takes minutes."""
    rows = []
    for job, target, turns in [
        (PAGERANK, 4, bench.runs), (bench.sssp, 4, bench.runs),
        ("communities --method louvain", 15, 1),
    ]:  # fmt: skip
        commands = {
            job: bench.mrgraph(job, bench.edges),
            "rounds": bench.mrgraph(f"{job} {ROUNDS}", bench.edges, bench.theirs),
        }
        whole, runs = in_turn(commands, turns).values()
        agree.same_bytes(bench.ours, bench.theirs)
        ratio, steps = runs.over(whole), len(runs.median.step_seconds())
        verdict = at_most(ratio.median, target)
        rows.append([title(job), f"{runs.seconds:.1f}", str(steps), str(ratio), verdict])
    table("Rounds at 32M", ["Job", "s", "Steps", "Over in-memory", "Target"], rows)


def earlier_rounds(bench: Bench) -> None:
    rows = []
    for job, target in [(PAGERANK, 4), (bench.sssp, 3), ("communities", 3)]:
        commands = {
            job: bench.mrgraph(f"{job} {ROUNDS}", bench.edges),
            "earlier": bench.to_theirs(bench.before(f"{job} --memory 32M", bench.edges)),
        }
        ours, theirs = in_turn(commands, bench.runs).values()
        agree.same_bytes(bench.ours, bench.theirs)
        ratio, (mine, its) = theirs.over(ours), map(bytes_shuffled, commands.values())
        rows.append([
            title(job), f"{ours.seconds:.1f}", str(len(ours.median.step_seconds())), str(ratio),
            at_least(ratio.median, target), f"{mine / 1e6:.0f}", f"{mine / its:.2f}", at_most(mine / its, 0.5, ""),
        ])  # fmt: skip
    header = ["Job", "s", "Steps", "Faster by", "Target", "MB shuffled", "Share", "Target"]
    table("Rounds at 32M, against the earlier commit", header, rows)


def partitions(bench: Bench) -> None:
    def superstep(timing: Timing) -> float:
        return statistics.mean(timing.step_seconds("round"))

    job = f"pagerank --iterations 5 {ROUNDS}"
    graphs = {"integers": bench.edges, "text": bench.graphs.text_ids(bench.scale)}
    integers, text = in_turn(
        {ids: bench.mrgraph(job, graph) for ids, graph in graphs.items()}, bench.runs
    ).values()
    ratio = text.over(integers, superstep)
    row = [f"{superstep(integers.median):.2f}", str(ratio), at_most(ratio.median, 1.1)]
    table("A superstep of PageRank", ["s", "With ids of 30 bytes", "Target"], [row])

    rows = []
    for way in ["ranges", "hashing"]:
        web = bench.graphs.web(hashed=way == "hashing")
        timing = once(
            bench.mrgraph("pagerank --iterations 1 --plan rounds --memory 8M --counters", web)
        )
        rows.append(
            [way, *(str(timing.counter(name)[0]) for name in ["partitions", "active", "crossing"])]
        )
    table(
        "Messages of a superstep on a web graph",
        ["Partitions by", "Partitions", "Messages", "Crossing"],
        rows,
    )


def yarn(bench: Bench) -> None:
    """One run each, on a graph a quarter of the size, since every job costs some 20 seconds."""
    job = f"pagerank --iterations 3 --memory 16M --engine hadoop {quote(bench.graphs.rmat(bench.scale - 2))}"
    commands = {"auto": f"mrgraph {job}", "rounds": f"mrgraph {job} --plan rounds"}
    if bench.earlier:
        commands["the earlier commit"] = f"{quote(bench.earlier)} {job}"
    rows: list[list[str]] = []
    for name, command in commands.items():
        timing = once(f"{command} >{quote(bench.theirs if rows else bench.ours)}")
        if rows:
            agree.same_bytes(bench.ours, bench.theirs)
        rows.append([name, timing.plan(), str(len(timing.step_seconds())), f"{timing.seconds:.0f}"])
    table("PageRank on Hadoop", ["Run", "Plan", "Jobs", "s"], rows)


def hub(bench: Bench) -> None:
    leaves = pl.int_range(1, 3_000_001, eager=True)
    star = bench.graphs.file(
        "star.tsv", lambda: pl.DataFrame({"t": leaves}).select(s=0, t="t", w=1)
    )
    rows = []
    for job in [
        "adjacency", "reverse --undirected", "degrees", "max-weight --by target", "components",
        "communities --iterations 1", "sssp --source 0", "pagerank --iterations 1", "recommend",
        "triangles", "clustering", "common-friends", "count-items --delimiter tab", "dedup",
    ]:  # fmt: skip
        timing = once(bench.mrgraph(f"{job} --memory 16M", star))
        peak = timing.megabytes
        rows.append([f"`{job}`", f"{timing.seconds:.1f}", f"{peak:.0f}", at_most(peak, 56, "")])
    table("A hub of three million neighbours at 16M", ["Job", "s", "Peak MB", "Limit"], rows)


def growth(bench: Bench) -> None:
    """On disk the budget grows with the graph, so that the same share of it fits."""
    rows, scales = [], (bench.scale - 2, bench.scale + 2)
    for job, on_disk in [(PAGERANK, False), ("components", False), (PAGERANK, True)]:
        commands = {
            str(scale): bench.mrgraph(
                job + f" --memory {64 << scale}" * on_disk, bench.graphs.rmat(scale)
            )
            for scale in scales
        }
        small, large = in_turn(commands, bench.runs).values()
        ratio = large.over(small)
        ratio.pairs = [pair / 16 for pair in ratio.pairs]
        rows.append([
            title(job), large.median.plan(), f"{small.seconds:.2f}", f"{large.seconds:.2f}", str(ratio),
            at_most(ratio.median, 1.5),
        ])  # fmt: skip
    sizes = [f"Scale {scale}, s" for scale in scales]
    table("Growth", ["Job", "Plan", *sizes, "Time for each edge", "Target"], rows)
