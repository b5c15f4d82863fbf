"""Streaming jobs as a textbook writes them in Python: `plain_streaming.py STEP [NODES]`."""

import sys
from collections.abc import Iterator
from itertools import groupby


def groups() -> Iterator[tuple[str, Iterator[list[str]]]]:
    records = (line.rstrip("\n").split("\t") for line in sys.stdin)
    return groupby(records, key=lambda fields: fields[0])


def max_weight_map() -> None:
    for line in sys.stdin:
        source, _, weight = line.split()
        sys.stdout.write(f"{source}\t{weight}\n")


def max_weight_reduce() -> None:
    for node, records in groups():
        sys.stdout.write(f"{node}\t{max(float(fields[1]) for fields in records)}\n")


def pagerank_map(nodes: str) -> None:
    """The first round, on rows of `node<TAB>list`."""
    for line in sys.stdin:
        node, targets = line.rstrip("\n").split("\t")
        sys.stdout.write(f"{node}\tlinks\t{targets}\n")
        if targets:
            neighbours = targets.split(",")
            share = repr(1 / int(nodes) / len(neighbours))
            for target in neighbours:
                sys.stdout.write(f"{target}\trank\t{share}\n")


def pagerank_reduce(nodes: str, sinks: str) -> None:
    jump = (0.15 + 0.85 * int(sinks) / int(nodes)) / int(nodes)
    for node, records in groups():
        received, links = 0.0, ""
        for _, kind, value in records:
            if kind == "rank":
                received += float(value)
            else:
                links = value
        sys.stdout.write(f"{node}\t{jump + 0.85 * received}\t{links}\n")


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
