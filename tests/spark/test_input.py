"""Each way in which a file reaches its mappers."""

import bz2
import datetime
import decimal
import gzip
import os
import re
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from cases import mrgraph, on_spark, same_bytes

SMALL_SPLITS = ["--conf=spark.sql.files.maxPartitionBytes=4000", "--counters"]
ROWS = [(at % 97, at * at % 89, at % 7) for at in range(2000)]
TEXT = "".join(f"{a},{b},{weight}\n" for a, b, weight in ROWS).encode()


def mappers(done):
    """Each mapper counts whether it has read weights."""
    return int(re.search(r" weighted=(\d+)", done.stderr)[1])


def table(rows=ROWS):
    return pa.table(dict(zip(["to", "from", "weight"], zip(*rows, strict=True), strict=True)))


@pytest.mark.short
def test_every_route_in_one_run():
    os.makedirs("table/day=1")
    pq.write_table(table(), "table/day=1/rows.parquet", row_group_size=200)
    shifted = "".join(f"a{a};{weight};b{b}\r\n" for a, b, weight in ROWS)
    Path("split, [1].csv").write_text(
        f"\ufeffOur graph\r\n\r\nto;weight;from\r\n{shifted}", newline=""
    )
    Path("whole.bz2").write_bytes(bz2.compress(b"p,q,2\n"))
    Path("unpacked.gz").write_bytes(gzip.compress(TEXT.replace(b",", b"0,"), compresslevel=0))
    Path("_hidden").write_bytes("\ufeffZoë\t1\t9\n".encode("utf-16-le"))
    entries = "".join(f"{row} 1 0.5\n" for row in range(200, 900))
    Path("matrix").write_text(
        f"%%MatrixMarket matrix coordinate real general\n999 999 700\n{entries}"
    )
    files = ["table", "split, [1].csv", "whole.bz2", "unpacked.gz", "_hidden", "matrix", "-"]
    done = same_bytes(["subgraph", *files], [*SMALL_SPLITS, "--reducers=2"], stdin=b"x y 3\n")
    assert mappers(done) > 12


def test_paths_that_only_spark_knows():
    os.makedirs("parts/year=2024")
    Path("parts/year=2024/large").write_bytes(TEXT)
    Path("parts/year=2024/packed.bz2").write_bytes(
        bz2.compress(os.urandom(6000).hex(" ", 4).replace(" ", ",x,1\n").encode() + b",x,1\n")
    )
    Path("parts/_SUCCESS").write_text("not an edge")
    Path("nodes").write_text("alone\n")
    here = f"file://{os.getcwd()}"
    done = on_spark("max-weight", f"{here}/par?s", f"--nodes={here}/nodes", *SMALL_SPLITS)
    assert done.stdout == mrgraph("max-weight", "parts", "--nodes=nodes").stdout
    os.mkdir("parts/_delta_log")
    assert "Delta Lake" in on_spark("reverse", f"{here}/parts", status=1).stderr


def test_a_bad_row_of_a_split_parquet_file_has_its_own_number():
    pq.write_table(
        table([*ROWS[:1500], (None, 1, 1), *ROWS[1500:]]), "rows.parquet", row_group_size=200
    )
    done = on_spark("sssp", "rows.parquet", "--source=0", *SMALL_SPLITS, status=1)
    here = mrgraph("sssp", "rows.parquet", "--source=0", status=1)
    assert done.stderr.splitlines()[-1] == here.stderr.splitlines()[-1]
    assert "rows.parquet, line 1501" in done.stderr


def test_spark_s_reader_spells_cells_as_ours_does():
    day = datetime.datetime(2024, 3, 1, 12, 30, 0, 250_000, datetime.UTC)
    count = range(600)
    columns = {
        "big": pa.array([2**63 + at for at in count], pa.uint64()),
        "bytes": pa.array([f"é{at}".encode() for at in count]),
        "single": pa.array([at / 10 for at in count], pa.float32()),
        "double": pa.array([at * 1e19 / 3 for at in count]),
        "money": pa.array([decimal.Decimal(at) / 4 for at in count], pa.decimal128(9, 2)),
        "day": pa.array([day.date() + datetime.timedelta(at) for at in count]),
        "time": pa.array([day + datetime.timedelta(seconds=at / 4) for at in count]),
        "clock": pa.array(
            [day.replace(tzinfo=None) + datetime.timedelta(seconds=at / 4) for at in count]
        ),
        "tags": pa.array([[at] for at in count]),
        "end": pa.array([{"id": at, "is_old": at % 2 == 0} for at in count]),
    }
    pq.write_table(pa.table(columns), "kinds.parquet", row_group_size=200)
    same_bytes(["subgraph", "kinds.parquet", "--columns=end.id,bytes", "--rows"], SMALL_SPLITS)


def test_parquet_that_spark_cannot_read_goes_another_way():
    times = pa.array(range(len(ROWS)), pa.time64("ns"))
    pq.write_table(table().append_column("clock", times), "rows.parquet", row_group_size=200)
    done = same_bytes(["reverse", "rows.parquet"], SMALL_SPLITS)
    assert "passes through this machine" in done.stderr


def test_each_large_parquet_file_has_its_own_columns():
    ends = list(zip(*ROWS, strict=True))[:2]
    layouts = [["source", "target"], ["to", "from"], ["__index_level_0__", "__index_level_1__"]]
    for at, names in enumerate(layouts):
        columns = [[f"{at}-{node}" for node in end] for end in ends]
        pq.write_table(pa.table(columns, names), f"{at}.parquet", row_group_size=200)
    files = [f"{at}.parquet" for at in range(len(layouts))]
    assert "passes through" not in same_bytes(["reverse", *files], SMALL_SPLITS).stderr


def test_a_changed_byte_in_a_split_parquet_file_is_found():
    plain = {"compression": "none", "use_dictionary": False, "write_page_checksum": True}
    pq.write_table(table(), "rows.parquet", row_group_size=200, **plain)
    page = pq.read_metadata("rows.parquet").row_group(7).column(0).data_page_offset
    stored = bytearray(Path("rows.parquet").read_bytes())
    stored[page + 500] ^= 1
    Path("rows.parquet").write_bytes(stored)
    done = on_spark("reverse", "rows.parquet", *SMALL_SPLITS, status=1)
    assert re.fullmatch(
        r"mrgraph: step 1: cannot read \S*rows.parquet: .*checksum.*\n", done.stderr
    )


@pytest.mark.parametrize("name", ["cut.gz", "cut.bz2", "cut.parquet"])
def test_a_damaged_file_is_named(name):
    pq.write_table(table(), "whole.parquet", row_group_size=200)
    whole = {
        "cut.gz": gzip.compress(TEXT, compresslevel=0),
        "cut.bz2": bz2.compress(TEXT),
        "cut.parquet": Path("whole.parquet").read_bytes(),
    }[name]
    Path(name).write_bytes(whole[:-50])
    done = on_spark("reverse", name, *SMALL_SPLITS, status=1)
    *notices, error = done.stderr.splitlines()
    assert name in error
    assert "passes through" not in error
    assert len(notices) == (0 if name == "cut.gz" else 1)
    assert all("passes through" in notice for notice in notices)
    assert done.stderr.endswith("\n")
    assert done.stdout == b""


def test_lines_need_not_be_text():
    lines = b"".join(b"\xff%d\t\x00\n\ttab\n\n" % (at % 300) for at in range(900))
    Path("lines").write_bytes(lines)
    same_bytes(["dedup", "lines"], [*SMALL_SPLITS, "--reducers=3"])


def test_a_prepared_graph_is_read():
    mrgraph("prepare", "-o", "graph", stdin=TEXT)
    same_bytes(["pagerank", "graph"])
