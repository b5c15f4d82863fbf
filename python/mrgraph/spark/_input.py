"""The mappers of a job's first step, for files and for DataFrames."""

from __future__ import annotations

import functools
import itertools
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import pyarrow as pa
from pyspark import TaskContext
from pyspark.sql import types

from . import _task
from ._failures import Refusal
from ._session import Classic
from ._steps import LINE, PLACE, Step, lines, literally, reader
from ._task import Batches, Split

SAMPLED_ROWS = 256
# As in `src/input/formats/arrow/part.rs`.
NESTING = "\x1f"
UNREADABLE = "cast(null as array<int>)"
READABLE = (
    types.NumericType,
    types.StringType,
    types.BinaryType,
    types.BooleanType,
    types.DateType,
    types.TimestampType,
    types.TimestampNTZType,
    types.NullType,
)


def quoted(name: str) -> str:
    return "`" + name.replace("`", "``") + "`"


def leaves(name: str, column: str, kind: Any) -> Iterator[tuple[str, str]]:
    """The name and the SQL of the column, or of each field in it, as our Parquet reader sees them."""
    if isinstance(kind, types.StructType):
        for field in kind.fields:
            inner = f"{column}.{quoted(field.name)}"
            yield from leaves(name + NESTING + field.name, inner, field.dataType)
    else:
        yield name, column if isinstance(kind, READABLE) else UNREADABLE


def columns_of(schema: Any, spelt: Sequence[str]) -> list[tuple[str, str]]:
    """The table's own columns in their order, and then the fields of its structs."""
    own: list[tuple[str, str]] = []
    nested: list[tuple[str, str]] = []
    for at, field in enumerate(schema.fields):
        found = list(leaves(field.name, quoted(spelt[at]), field.dataType))
        own += found if len(found) == 1 else [(field.name, UNREADABLE)]
        nested += found if len(found) != 1 else []
    return own + nested


@dataclass(frozen=True)
class Table:
    """What the job needs of a table. Its first rows decide that for all the mappers."""

    sample: bytes
    needed: Sequence[str] | None
    """The SQL of each column, or None if the job reads lines of text."""
    id_types: Sequence[Any]

    @staticmethod
    def of(frame: Any, columns: Sequence[tuple[str, str]], split: Split, step: Step) -> Table:
        first = frame.selectExpr(*(f"{sql} as `{at}`" for at, (_, sql) in enumerate(columns)))
        first = first.limit(SAMPLED_ROWS)
        rows = first.toArrow() if hasattr(first, "toArrow") else _collected(first)
        rows = rows.rename_columns([name for name, _ in columns]).combine_chunks()
        with pa.ipc.new_stream(str(step.scratch / "sample"), rows.schema) as sample:
            sample.write_table(rows)
        picks = json.loads(
            step.ask_client("columns", json.dumps(split), str(step.scratch / "sample"))
        )
        return Table(
            (step.scratch / "sample").read_bytes(),
            picks["needed"] and [f"{columns[at][1]} as `{at}`" for at in picks["needed"]],
            [first.schema.fields[at].dataType for at in picks["ids"]],
        )


def _collected(frame: Any) -> pa.Table:
    """Spark 3.5 has no `toArrow`."""
    from pyspark.sql.pandas.types import to_arrow_schema

    if ".connect." in type(frame).__module__:
        return frame._to_table()[0]
    batches = frame._collect_as_arrow()
    return pa.Table.from_batches(batches, None if batches else to_arrow_schema(frame.schema))


def union(frames: Sequence[Any]) -> Any:
    return functools.reduce(lambda one, other: one.union(other), frames)


def map_frame(frame: Any, split: Split, step: Step) -> tuple[Any, Table]:
    """One mapper for each partition."""
    # Two columns may have the same name.
    schema, spelt = frame.schema, [f"c{at}" for at in range(len(frame.columns))]
    frame = frame.toDF(*spelt)
    table = Table.of(frame, columns_of(schema, spelt), split, step)
    mapper, keys = step.mapper.with_files(sample=table.sample), step.keys
    if table.needed is not None:
        frame, supply, feed = frame.selectExpr(*table.needed), "rows", _task.as_arrow
    elif len(spelt) == 1:
        text = frame.selectExpr("coalesce(cast(c0 as string), '') as value")
        frame, supply, feed = text.selectExpr(LINE), "stored", _task.as_bytes
    else:
        raise Refusal("this job reads lines of text, so give it a DataFrame of one column", 2)

    def each_partition(batches: Batches) -> Batches:
        name = f"partition {TaskContext.get().partitionId()} of {split['file']}"
        for _, rows in itertools.groupby(filter(len, batches), lambda _: None):
            told = {**split, "file": name, "supply": supply}
            yield from _task.map_split(mapper, feed(rows), told, keys)

    return frame.mapInArrow(each_partition, _task.SHUFFLED), table


class Files:
    """The files that `src/cli/spark/staging.rs` has given a route, and the client's own records."""

    def __init__(self, session: Classic) -> None:
        self.session, self.spark = session, session.spark
        self.tables: dict[str, str] = {}
        """For each Parquet file, what it shares with those that Spark may read together with it."""
        self.is_decoded: dict[str, bool] = {}

    def decodes(self, name: str) -> bool:
        """Whether Spark's reader takes this Parquet file. If it is damaged, ours will say so."""
        path, parquet = self.session.file(name)[1], self.session.jvm.org.apache.parquet.hadoop
        with suppress(Exception):
            footer = parquet.ParquetFileReader.readFooter(self.session.settings, path)
            # Folders named key=value are columns too.
            keys = re.findall(r"/([^/=]*)=(?=[^/]*/)", name)
            table = self.tables[name] = f"{keys} {footer.getFileMetaData().getSchema().toString()}"
            if table not in self.is_decoded:
                self.is_decoded[table] = False
                reader(self.spark).parquet(literally(name)).limit(1).collect()
                self.is_decoded[table] = True
            return self.is_decoded[table]
        return False

    def map(self, step: Step) -> Any:
        routed = json.loads((step.scratch / "staged/routes").read_bytes())
        groups: dict[tuple[str, str], dict[str, Split]] = {}
        for file in routed:
            path = self.session.file(file["path"])[1].toString()
            table = self.tables[file["path"]] if file["route"] == "rows" else ""
            groups.setdefault((file["route"], table), {})[path] = file["split"]
        mappers = {"whole": self.whole, "lines": self.lines, "rows": self.rows}
        frames = [mappers[route](files, step) for (route, _), files in groups.items()]
        system, records = self.session.file(step.source)
        if len(system.listStatus(records)):
            frames.append(self.mapped(step))
        return union(frames)

    def stored(self, files: Mapping[str, Split]) -> Any:
        return reader(self.spark).format("binaryFile").load(list(map(literally, files)))

    def by_number(self, files: Mapping[str, Split]) -> dict[int, Split]:
        """A row carries only a hash of its file's path, which Spark spells in its own way."""
        rows = self.stored(files).selectExpr(PLACE[0], "path").collect()
        if sorted(row.path for row in rows) != sorted(files):
            missing = files.keys() - {row.path for row in rows}
            raise Refusal(
                f"cannot read {min(missing, default='the input')}: Spark does not list it"
            )
        return {row.file: files[row.path] for row in rows}

    def whole(self, files: Mapping[str, Split], step: Step) -> Any:
        frame = self.stored(files).selectExpr(*PLACE, "content")
        return self.map_bytes(frame, files, step)

    def lines(self, files: Mapping[str, Split], step: Step) -> Any:
        return self.map_bytes(lines(self.spark, list(files)), files, step)

    def map_bytes(self, frame: Any, files: Mapping[str, Split], step: Step) -> Any:
        mapper, keys, named = step.mapper, step.keys, self.by_number(files)

        def each_split(batches: Batches) -> Batches:
            for (file, start), split in _task.splits(batches):
                told = {**named[file], "start": start}
                yield from _task.map_split(mapper, _task.as_bytes(split), told, keys)

        return frame.mapInArrow(each_split, _task.SHUFFLED)

    def rows(self, files: Mapping[str, Split], step: Step) -> Any:
        paths = list(map(literally, files))
        first = reader(self.spark).parquet(paths[0])
        columns = columns_of(first.schema, first.columns)
        table = Table.of(first, columns, next(iter(files.values())), step)
        frame = reader(self.spark).schema(first.schema).parquet(*paths)
        frame = frame.selectExpr(*PLACE, "_metadata.row_index as row", *table.needed or [])
        mapper, keys = step.mapper.with_files(sample=table.sample), step.keys
        named = self.by_number(files)

        def each_split(batches: Batches) -> Batches:
            for (file, _), split in _task.splits(batches):
                batch = next(split)
                told = {**named[file], "start": batch.column("row")[0].as_py()}
                rows = (
                    batch.select(range(3, batch.num_columns))
                    for batch in itertools.chain([batch], split)
                )
                yield from _task.map_split(mapper, _task.as_arrow(rows), told, keys)

        return frame.mapInArrow(each_split, _task.SHUFFLED)

    def mapped(self, step: Step) -> Any:
        keys = step.keys

        def pass_on(batches: Batches) -> Batches:
            texts = (
                _task.joined(batch.column("line")).to_pybytes() for batch in batches if len(batch)
            )
            return _task.for_shuffle(texts, [], keys)

        return lines(self.spark, [step.source]).select("line").mapInArrow(pass_on, _task.SHUFFLED)
