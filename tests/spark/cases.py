"""An input and options for every job, and ways to run the command.

What Spark gives is compared with one machine, which `make test` compares with the references.
"""

import json
import os
import subprocess
from pathlib import Path

CHECKOUT = Path(__file__).parents[2]
JOBS = sorted(path.stem for path in CHECKOUT.glob("scripts/*.sh"))
WITHOUT_ROUNDS = {"bridges", "cycles", "paths", "suggest", "walks"}

# Two stars with linked leaves. Every superstep is a step, so no path is long.
EDGES = [(leaf % 2, leaf, 1.0 + leaf % 5) for leaf in range(2, 40)]
EDGES += [(leaf, leaf + 20, 0.5) for leaf in range(2, 20)]
SAMPLES = {
    **dict.fromkeys(["actor-rank", "actor-triplets", "costars", "count-items"], "casts.txt"),
    "top-terms": "casts.txt",
    "top-purchases": "purchases.csv",
}
OPTIONS = {
    "actor-rank": {"iterations": 1},
    "actor-triplets": {"pairwise": True},
    "arrival": {"source": 0, "columns": "1,2,3"},
    "betweenness": {"samples": 2},
    "bfs": {"source": 0, "paths": True},
    "closeness": {"samples": 2},
    "communities": {"iterations": 1},
    "cycles": {"max_length": 3, "undirected": True},
    "eigenvector": {"iterations": 1, "undirected": True},
    "hits": {"iterations": 1},
    "pagerank": {"iterations": 2, "weighted": True},
    "paths": {"source": 0, "target": 22},
    "recommend": {"top": 2},
    "sssp": {"source": 0},
    "subgraph": {"around": 2},
    "walks": {"count": 1, "length": 3},
}


def flags(options):
    spelt = ((f"--{name.replace('_', '-')}", value) for name, value in options.items())
    return [name if value is True else f"{name}={value}" for name, value in spelt]


def input_of(job):
    if job in SAMPLES:
        return str(CHECKOUT / "samples" / SAMPLES[job])
    Path("edges").write_text("".join(f"{a}\t{b}\t{weight}\n" for a, b, weight in EDGES))
    return "edges"


def mrgraph(*arguments, stdin=b"", status=0, **options):
    command = ["mrgraph", *map(str, arguments)]
    done = subprocess.run(command, input=stdin, capture_output=True, check=False, **options)
    done.stderr = done.stderr.decode()
    assert done.returncode == status, done.stderr
    return done


def on_spark(*arguments, **options):
    return mrgraph(*arguments, "--engine=spark", **options)


def same_bytes(arguments, only_on_spark=(), **options):
    done = on_spark(*arguments, *only_on_spark, **options)
    assert done.stdout == mrgraph(*arguments, **options).stdout != b""
    return done


def rows_of_the_command(job, options):
    text = mrgraph(job, input_of(job), *flags(options), "--output-format=jsonl").stdout
    return [json.loads(line) for line in text.splitlines()]


def merged(folder):
    parts = sorted(Path(folder).glob("part-*"))
    return subprocess.check_output(["sort", "-m", *parts], env={**os.environ, "LC_ALL": "C"})


def comparable(rows):
    """Ids are text in JSON Lines, and it has no infinity."""

    def plain(value):
        if isinstance(value, list):
            return [plain(member) for member in value]
        return "None" if value == float("inf") else str(value).removesuffix(".0")

    return sorted([(name, plain(value)) for name, value in row.items()] for row in rows)


def check_frame(session, job, options, **only_on_spark):
    from mrgraph.spark import run

    edges = session.createDataFrame(EDGES, "source int, target int, weight double").repartition(3)
    result = run(job, edges, **options, **only_on_spark)
    found = [row.asDict() for row in result.collect()]
    assert comparable(found) == comparable(rows_of_the_command(job, options)) != []
    return result
