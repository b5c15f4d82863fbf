"""What an executor does: it runs the job's own mapper or reducer on a partition.

This module is sent along with each step, so it imports nothing else of ours. A *record* is a line
that a mapper or reducer writes. A counter travels as a record too, behind a zero byte, since an
accumulator may count a retried task twice.
"""

from __future__ import annotations

import fcntl
import itertools
import json
import os
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyspark import SparkFiles, TaskContext

Batches = Iterator[pa.RecordBatch]
Split = Mapping[str, Any]
Feed = Callable[[IO[bytes]], None]

COUNTER = b"reporter:counter:mrgraph,"
NOTE, ERROR, SIDE_FILE = b"\tnote\t", b"\terror-", b"\tside-file\t"
SHUFFLED = "key int, line binary"
WRITTEN = "is_rows boolean, serial long, value string"
BLOCK_BYTES = 256 << 10
MOST_HASHED_BYTES = 256


@dataclass(frozen=True)
class Program:
    binary: str
    """The name under which it was shipped, or its path on the driver."""
    name: str
    arguments: Sequence[str]
    files: Mapping[str, bytes] = field(default_factory=dict)
    """What it finds in its current folder."""

    def with_files(self, **files: bytes) -> Program:
        return replace(self, files={**self.files, **files})

    @contextmanager
    def run(self, feed: Feed, **told: object) -> Iterator[tuple[IO[bytes], list[bytes]]]:
        """Gives the output and the counters. `told` is what `src/stream/cluster.rs` reads."""
        disks = [disk for disk in os.environ.get("SPARK_LOCAL_DIRS", "").split(",") if disk]
        disk = disks[os.getpid() % len(disks)] if disks else None
        with (
            tempfile.TemporaryDirectory(dir=disk) as place,
            tempfile.TemporaryFile(dir=disk) as out,
        ):
            folder = Path(place).absolute()
            for name, content in {**self.files, "counters": b""}.items():
                (folder / name).write_bytes(content)
            variables = {
                "MRGRAPH_SPARK_TASK": json.dumps(told),
                "MRGRAPH_COUNTERS": str(folder / "counters"),
                "TMPDIR": str(folder),
            }
            self._run_in(folder, variables, feed, out)
            out.seek(0)
            yield out, (folder / "counters").read_bytes().splitlines()

    def _run_in(self, folder: Path, variables: dict[str, str], feed: Feed, out: IO[bytes]) -> None:
        binary = self.binary if os.path.isabs(self.binary) else SparkFiles.get(self.binary)
        with (folder / "log").open("wb") as log:
            try:
                process = subprocess.Popen(
                    [self.name, *self.arguments],
                    executable=os.path.abspath(binary),
                    cwd=folder,
                    env={**os.environ, **variables},
                    stdin=subprocess.PIPE,
                    stdout=out,
                    stderr=log,
                )
            except OSError as error:
                raise RuntimeError(
                    f"mrgraph: {self.name} cannot start on an executor ({error.strerror}); give"
                    " --cluster-binaries a folder of this version, built for its system and processor"
                ) from None
        assert process.stdin is not None
        try:
            with suppress(AttributeError, OSError):
                fcntl.fcntl(process.stdin, fcntl.F_SETPIPE_SZ, 1 << 20)
            # If the program has stopped reading, its status tells why.
            with suppress(BrokenPipeError), process.stdin:
                feed(process.stdin)
            status = process.wait()
        finally:
            process.kill()
            process.wait()
        if status != 0:
            cause = (folder / "log").read_text(errors="replace").strip().rpartition("mrgraph: ")[2]
            how = f"was ended by signal {-status}" if status < 0 else "failed"
            raise RuntimeError(f"mrgraph: {self.name} {how}" + (f": {cause}" if cause else ""))


def blocks(file: IO[bytes]) -> Iterator[bytes]:
    """The rest of the file, in blocks of whole lines."""
    while block := file.read(BLOCK_BYTES):
        yield block if block.endswith(b"\n") else block + file.readline()


def joined(values: pa.Array) -> pa.Buffer:
    """The bytes of all the values, which Arrow holds one after another."""
    values = values.cast(pa.binary())
    ends = np.frombuffer(values.buffers()[1], np.int32)
    return values.buffers()[2][int(ends[values.offset]) : int(ends[values.offset + len(values)])]


def as_bytes(batches: Iterable[pa.RecordBatch]) -> Feed:
    def feed(pipe: IO[bytes]) -> None:
        for batch in batches:
            pipe.write(joined(batch.column(batch.num_columns - 1)))

    return feed


def as_arrow(batches: Iterable[pa.RecordBatch]) -> Feed:
    def feed(pipe: IO[bytes]) -> None:
        writer = None
        for batch in batches:
            writer = writer or pa.ipc.new_stream(pipe, batch.schema)
            writer.write_batch(batch)
        if writer:
            writer.close()

    return feed


def splits(batches: Batches) -> Iterator[tuple[tuple[int, int], Batches]]:
    """Spark packs several files and splits into one partition. The first two columns tell them apart."""

    def place(batch: pa.RecordBatch, row: int = 0) -> tuple[int, int]:
        return batch.column(0)[row].as_py(), batch.column(1)[row].as_py()

    def pieces() -> Batches:
        for batch in batches:
            while batch.num_rows and (first := place(batch)) != place(batch, batch.num_rows - 1):
                file, start = batch.column(0), batch.column(1)
                rows = pc.sum(pc.and_(pc.equal(file, first[0]), pc.equal(start, first[1]))).as_py()
                yield batch.slice(0, rows)
                batch = batch.slice(rows)
            if batch.num_rows:
                yield batch

    return itertools.groupby(pieces(), place)


def group_hashes(text: Any, starts: Any) -> Any:
    """Hadoop's hash of each line's first field, for which the keys of partitions are spelt."""
    hashes, lines, places = np.zeros(len(starts), np.uint32), np.arange(len(starts)), starts
    for _ in range(MOST_HASHED_BYTES):
        letters = text[places]
        goes_on = (letters != ord("\t")) & (letters != ord("\n")) & (letters != 0)
        lines, places = lines[goes_on], places[goes_on] + 1
        if not len(lines):
            break
        hashes[lines] = hashes[lines] * np.uint32(31) + letters[goes_on]
    return hashes & np.uint32(0x7FFFFFFF)


def counter(name: str, value: int) -> bytes:
    return COUNTER + f"{name},{value}".encode()


def counted(counters: Iterable[bytes]) -> dict[str, int]:
    totals: dict[str, int] = {}
    for line in counters:
        name, value = line[len(COUNTER) :].decode().split(",")
        totals[name] = totals.get(name, 0) + int(value)
    return totals


def for_shuffle(texts: Iterable[bytes], counters: list[bytes], keys: Sequence[int]) -> Batches:
    """Each record with the key of its reducer. Control records and counters go to the first."""
    key_of, sent = np.array(keys, np.int32), 0

    def batch(block: bytes) -> pa.RecordBatch:
        text = np.frombuffer(block, np.uint8)
        bounds = np.concatenate([[0], np.flatnonzero(text == ord("\n")) + 1]).astype(np.int32)
        buffers = [None, pa.py_buffer(bounds), pa.py_buffer(block)]
        lines = pa.Array.from_buffers(pa.binary(), len(bounds) - 1, buffers)
        reducers = group_hashes(text, bounds[:-1]) % len(keys)
        return pa.record_batch([pa.array(key_of[reducers]), lines], names=["key", "line"])

    for block in texts:
        records = batch(block)
        sent += records.num_rows
        yield records
    # The reducers count these lines too.
    counters = [*counters, counter("sent", sent + len(counters) + 1)]
    yield batch(b"".join(b"\0" + line + b"\n" for line in counters))


def map_split(mapper: Program, feed: Feed, split: Split | None, keys: Sequence[int]) -> Batches:
    with mapper.run(feed, split=split, reducers=len(keys)) as (records, counters):
        yield from for_shuffle(blocks(records), counters, keys)


def reduce(reducer: Program, batches: Batches, reducers: int) -> Batches:
    """The reducer's rows, and apart from them all that the driver must know."""
    told: list[bytes] = []
    received = 0

    def records() -> Batches:
        nonlocal received
        for batch in batches:
            received += batch.num_rows
            while batch.num_rows and (line := batch.column("line")[0].as_py()).startswith(b"\0"):
                told.append(line[1:-1])
                batch = batch.slice(1)
            if batch.num_rows:
                yield batch

    serials = itertools.count()

    def written(is_rows: bool, lines: bytes) -> pa.RecordBatch:
        # The lines need not be UTF-8. Spark ends each value with a line feed itself.
        value = pa.array([lines], pa.binary()).view(pa.string())
        columns = [pa.array([is_rows]), pa.array([next(serials)]), value]
        return pa.record_batch(columns, names=["is_rows", "serial", "value"])

    partition = TaskContext.get().partitionId()
    with reducer.run(as_bytes(records()), partition=partition, reducers=reducers) as (
        out,
        counters,
    ):
        own = counted(counters)
        totals = counted([*told, *counters, counter("received", received)])
        messages = [out.readline()[:-1] for _ in range(totals.pop("notes", 0))]
        start = out.tell()
        if own.get("errors"):
            # The first reducer's error is the cause, since it gets those of the mappers.
            error = next(line for line in _from(out, 0) if line.startswith(ERROR))
            messages = [b"%s%09d%s" % (ERROR, partition, error[len(ERROR) : -1])]
        else:
            if own.get("broadcast"):
                messages.append(SIDE_FILE + out.readline()[:-1])
            yield from (written(True, block[:-1]) for block in blocks(_from(out, start)))
            size = out.tell() - start
            totals.update(bytes=size, parts=int(size > 0))
    yield written(False, b"\n".join([*itertools.starmap(counter, totals.items()), *messages]))


def _from(file: IO[bytes], start: int) -> IO[bytes]:
    file.seek(start)
    return file
