"""A job's finished rows as a DataFrame with types. The binary reads its own text."""

from __future__ import annotations

import io
import json
from collections.abc import Mapping, Sequence
from typing import IO, Any

import pyarrow as pa
import pyarrow.parquet
from pyspark.sql import types
from pyspark.sql.pandas.types import from_arrow_schema

from . import _task
from ._input import quoted
from ._steps import ROWS, Step, lines
from ._task import Batches, Program

ROWS_AT_ONCE = 10_000


def read(
    spark: Any, folder: str, size: int, step: Step, given: Any, id_types: Sequence[Any]
) -> Any:
    """`given` is the schema of the job's input, and `id_types` are the types of its ids."""
    if size == 0:
        text = spark.createDataFrame([], "file long, start long, line binary")
    else:
        text = lines(spark, [folder + ROWS])
    form = json.loads(step.ask_client("result-form"))
    if not form["is_table"]:
        return text.selectExpr("cast(substring(line, 1, length(line) - 1) as string) as value")
    table = typed(text, form, step)
    if form["has_header"]:
        kinds = {field.name: field.dataType for field in given.fields} if id_types else {}
        return table.selectExpr(*(as_given(name, kinds) for name in table.columns))
    id_type = common_type(id_types if form["has_ids"] else [])
    return table.selectExpr(*(with_ids_as(id_type, field) for field in table.schema.fields))


def typed(text: Any, form: Mapping[str, bool], step: Step) -> Any:
    """Every task reads the rows that decide the columns before its own, so that all agree."""
    has_header = form["has_header"]
    sample = (text.where("start = 0") if has_header else text).select("line").limit(1)
    if form["has_times"]:
        finite = text.select("line").where("not contains(line, cast('\\tinf' as binary))")
        sample = sample.union(finite.limit(1))
    start = b"".join(bytes(row.line) for row in sample.collect())
    first = pyarrow.parquet.read_table(io.BytesIO(step.ask_client("typed", given=start)))
    schema = pa.schema((field.name, in_utc(field.type)) for field in first.schema)
    typer = Program(step.mapper.binary, "mrgraph", ["internal", "typed", "--", *step.call])
    sampled = first.num_rows

    def convert(split: Batches, skipped: int) -> Batches:
        def feed(pipe: IO[bytes]) -> None:
            pipe.write(start)
            _task.as_bytes(split)(pipe)

        with typer.run(feed) as (out, _):
            for batch in pyarrow.parquet.ParquetFile(out).iter_batches(ROWS_AT_ONCE):
                rows = pa.Table.from_batches([batch]).slice(min(skipped, len(batch)))
                skipped -= len(batch) - len(rows)
                yield from rows.cast(schema).to_batches()

    def each_split(batches: Batches) -> Batches:
        for (_, place), split in _task.splits(batches):
            yield from convert(split, sampled + (has_header and place == 0))

    return text.mapInArrow(each_split, from_arrow_schema(schema))


def in_utc(kind: pa.DataType) -> pa.DataType:
    if pa.types.is_list(kind):
        return pa.list_(in_utc(kind.value_type))
    return pa.timestamp("us", "UTC") if pa.types.is_timestamp(kind) else kind


def common_type(id_types: Sequence[Any]) -> str:
    """Whole numbers come back as such, so that they join with the frame that they came from."""
    if not id_types or not all(isinstance(kind, types.IntegralType) for kind in id_types):
        return "string"
    return str(id_types[0].simpleString()) if len(set(id_types)) == 1 else "bigint"


def with_ids_as(id_type: str, field: Any) -> str:
    name, kind = quoted(field.name), field.dataType.simpleString()
    return f"cast({name} as {kind.replace('string', id_type)}) as {name}"


def as_given(column: str, kinds: Mapping[str, Any]) -> str:
    """A column of the input's own rows gets its type back. Its times were spelt in UTC."""
    name, kind = quoted(column), kinds.get(column, types.StringType()).simpleString()
    cell = f"concat({name}, 'Z')" if kind == "timestamp" else name
    return f"cast({cell} as {kind}) as {name}"
