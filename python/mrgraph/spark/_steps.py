"""Runs one step of a job: the mappers, a shuffle and the reducers, as one query."""

from __future__ import annotations

import argparse
import functools
import itertools
import os
import re
import subprocess
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pyspark import cloudpickle

from . import _task
from ._failures import Refusal
from ._session import Session
from ._task import Batches, Program

# The executors have no package of ours.
cloudpickle.register_pickle_by_value(_task)

ROWS, REPORTS = "/is_rows=true", "/is_rows=false"
# Each row's file and split, as `_task.splits` wants them.
PLACE = ["xxhash64(_metadata.file_path) as file", "_metadata.file_block_start as start"]
LINE = "concat(cast(value as binary), X'0A') as line"


@dataclass(frozen=True)
class Step:
    mapper: Program
    keys: Sequence[int]
    """For each reducer, a key that Spark sends to it."""
    source: str
    scratch: Path
    client: str
    """The binary on this machine."""
    call: Sequence[str]
    """The job's name and its arguments, as the user gave them."""

    def ask_client(self, *words: str, given: bytes = b"") -> bytes:
        """What a helper of the binary prints about the job."""
        command = [self.client, "internal", *words, "--", *self.call]
        done = subprocess.run(command, input=given, capture_output=True, check=False)
        if done.returncode != 0:
            message = os.fsdecode(done.stderr).strip()
            raise Refusal(message.removeprefix("mrgraph: "), done.returncode)
        return done.stdout


def literally(path: str) -> str:
    """Spark takes every path that it reads for a pattern."""
    return re.sub(r"([][*?{}\\])", r"\\\1", path)


def reader(spark: Any) -> Any:
    """A site's settings must not make Spark skip a file, or pass over damage, in silence."""
    skips = {"ignoreCorruptFiles": "false", "ignoreMissingFiles": "false"}
    checks = {"parquet.page.verify-checksum.enabled": "true"}
    return spark.read.options(recursiveFileLookup="true", **skips, **checks)


def lines(spark: Any, paths: Sequence[str]) -> Any:
    """The lines of the files, byte for byte, with their places."""
    text = reader(spark).option("lineSep", "\n").format("text").load(list(map(literally, paths)))
    return text.selectExpr(*PLACE, LINE)


def spark_hash(number: int) -> int:
    """Murmur3 with the seed 42, as Spark computes it for an int."""

    def times(value: int, factor: int) -> int:
        return value * factor & 0xFFFFFFFF

    def turned(value: int, bits: int) -> int:
        return (value << bits | value >> 32 - bits) & 0xFFFFFFFF

    block = times(turned(times(number, 0xCC9E2D51), 15), 0x1B873593)
    state = (times(turned(42 ^ block, 13), 5) + 0xE6546B64 & 0xFFFFFFFF) ^ 4
    state = times(state ^ state >> 16, 0x85EBCA6B)
    state = times(state ^ state >> 13, 0xC2B2AE35)
    state ^= state >> 16
    return state - (state >> 31 << 32)


@functools.cache
def reducer_keys(reducers: int) -> list[int]:
    """Spark hashes whatever it partitions by, so mere numbers would leave some reducers idle."""
    keys: dict[int, int] = {}
    for key in itertools.takewhile(lambda _: len(keys) < reducers, itertools.count()):
        keys.setdefault(spark_hash(key) % reducers, key)
    return [keys[reducer] for reducer in range(reducers)]


def parse(words: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser()
    for name in ("from", "to", "scratch", "client", "binary", "program"):
        parser.add_argument(f"--{name}", dest="source" if name == "from" else name)
    parser.add_argument("--reducers", type=int)
    parser.add_argument("--bytes", type=int, help="the size of the step before, if there is one")
    parser.add_argument("--side-file", action="store_true")
    ours = [word for word in words if not word.startswith("--call=")]
    end = ours.index("--")
    request = parser.parse_args(ours[:end])
    request.arguments = ours[end + 1 :]
    request.call = [word[len("--call=") :] for word in words if word.startswith("--call=")]
    return request


class Steps:
    def __init__(self, session: Session, map_input: Callable[[Step], Any]) -> None:
        """`map_input` gives the records of the first step's mappers."""
        self.session, self.spark, self.map_input = session, session.spark, map_input

    def run(self, words: Sequence[str]) -> bytes:
        """Replies with a line of counters, and then the notes."""
        request = parse(words)
        scratch, binary = Path(request.scratch), self.session.ship(request.binary)
        files = {file.name: file.read_bytes() for file in scratch.glob("id-list")}
        reducer = Program(binary, f"{request.program}-reduce", request.arguments, files)
        arguments = list(request.arguments)
        if request.bytes is None:
            arguments.append("--forms=forms")
            files = {**files, "forms": b"".join(map(Path.read_bytes, scratch.glob("staged/forms")))}
        elif request.side_file:
            arguments.append("--side-file=side-file")
            (record,) = starting_with(_task.SIDE_FILE, self.reports(request.source))
            files = {**files, "side-file": record[len(_task.SIDE_FILE) :] + b"\n"}
        mapper = Program(binary, f"{request.program}-map", arguments, files)
        keys = reducer_keys(request.reducers)
        step = Step(mapper, keys, request.source, scratch, request.client, request.call)
        records = self.map_input(step) if request.bytes is None else self.map(step, request.bytes)
        self.reduce(records, reducer, len(keys), request.to)
        return reply(self.reports(request.to), request.to)

    def map(self, step: Step, size: int) -> Any:
        mapper, keys = step.mapper, step.keys

        def each_split(batches: Batches) -> Batches:
            for (_, start), split in _task.splits(batches):
                yield from _task.map_split(mapper, _task.as_bytes(split), {"start": start}, keys)

        def nothing(batches: Batches) -> Batches:
            list(batches)
            return _task.map_split(mapper, _task.as_bytes([]), {"supply": "stored"}, keys)

        # Some mapper must run, to send the record that picks the leading reducer.
        if size == 0:
            return self.spark.range(1, numPartitions=1).mapInArrow(nothing, _task.SHUFFLED)
        return lines(self.spark, [step.source + ROWS]).mapInArrow(each_split, _task.SHUFFLED)

    def reduce(self, records: Any, reducer: Program, reducers: int, to: str) -> None:
        shuffled = records.repartition(reducers, "key").select("line").sortWithinPartitions("line")
        written = shuffled.mapInArrow(
            lambda batches: _task.reduce(reducer, batches, reducers), _task.WRITTEN
        )
        # Spark sorts by the partition column in any case, and would not keep the rows' order.
        in_order = written.sortWithinPartitions("is_rows", "serial").drop("serial")
        plain = {"compression": "none", "lineSep": "\n", "maxRecordsPerFile": "0"}
        in_order.write.options(**plain).partitionBy("is_rows").format("text").save(to)

    def reports(self, folder: str) -> list[bytes]:
        try:
            rows = lines(self.spark, [folder + REPORTS]).select("line").collect()
        except Exception as error:
            if "PATH_NOT_FOUND" not in str(error):
                raise
            return []
        return [bytes(row.line[:-1]) for row in rows]


def starting_with(start: bytes, reports: Sequence[bytes]) -> list[bytes]:
    return [line for line in reports if line.startswith(start)]


def reply(reports: Sequence[bytes], folder: str) -> bytes:
    for error in sorted(starting_with(_task.ERROR, reports)):
        status, message = error.decode(errors="replace").split("\t", 3)[2:]
        raise Refusal(message, int(status))
    counters = _task.counted(starting_with(_task.COUNTER, reports))
    if counters.pop("sent", None) != counters.pop("received", 0):
        raise Refusal(
            f"some of what the executors wrote is missing from {folder}; that folder must be on a"
            " file system that all the cluster's machines share"
        )
    line = " ".join(f"{name}={value}" for name, value in counters.items()).encode()
    return b"".join(text + b"\n" for text in [line, *starting_with(_task.NOTE, reports)])
