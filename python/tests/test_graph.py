"""The package, as its user sees it."""

import csv
import datetime
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import mrgraph

CHECKOUT = Path(__file__).parents[2]
EDGES = {"payer": [10, 9, -3, 9], "payee": [9, -3, 10, 7], "amount": [1.5, 2, 3, 4]}
NOT_OF_GRAPHS = "actor-rank actor-triplets costars count-items dedup top-purchases top-terms"
NEEDED = {
    "arrival": {"source": "Alder"},
    "bfs": {"source": "Alder"},
    "cycles": {"max_length": 3},
    "paths": {"source": "Alder", "target": "Elm"},
    "sssp": {"source": "Alder"},
    "toposort": {"condense": True},
}
JOBS = {path.stem for path in CHECKOUT.glob("scripts/*.sh")} - set(NOT_OF_GRAPHS.split())


def ring(nodes, **options):
    ids = pl.int_range(nodes, eager=True)
    return mrgraph.from_edges(pl.DataFrame({"a": ids, "b": (ids + 1) % nodes}), **options)


@pytest.mark.parametrize("job", sorted(JOBS))
def test_each_job_gives_the_command_s_table(job):
    roads, options = CHECKOUT / "samples/roads.tsv", NEEDED.get(job, {})
    flags = [
        f"--{name.replace('_', '-')}={value}".removesuffix("=True")
        for name, value in options.items()
    ]
    command = ["mrgraph", job, roads, "--undirected", "--output-format=csv", *flags]
    header, *rows = csv.reader(subprocess.check_output(command, text=True).splitlines())
    table = getattr(mrgraph.read(roads), job.replace("-", "_"))(undirected=True, **options)
    assert (table.columns, len(table)) == (header, len(rows))
    for found, printed in zip(table, rows, strict=True):
        for value, text in zip(found, printed, strict=True):
            if isinstance(value, int | float):
                assert value == pytest.approx(float(text), rel=1e-9)
            else:
                assert (",".join(value) if isinstance(value, list) else value) == text


def test_the_mappers_and_reducers_are_installed():
    pipe = "echo a b | reverse-map | LC_ALL=C sort | reverse-reduce; echo a b | mrgraph k-core --plan rounds"
    assert subprocess.check_output(pipe, shell=True, text=True) == "a\t\nb\ta\na\t1\nb\t1\n"


@pytest.mark.parametrize(
    "make", [pd.DataFrame, pl.DataFrame, pa.table, lambda data: duckdb.from_arrow(pa.table(data))]
)
def test_each_kind_of_frame_gives_integers_back(make):
    graph = mrgraph.from_edges(make(EDGES), source="payer", target="payee", weight="amount")
    routes = graph.sssp(source=10, target=[7, -3])
    assert list(routes) == [(-3, 3.5, [10, 9, -3]), (7, 5.5, [10, 9, 7])]
    assert (
        routes.to_polars()["path"].to_list()
        == routes.to_pandas()["path"].tolist()
        == routes["path"]
    )
    assert duckdb.sql("select sum(node) from routes").fetchall() == [(4,)]


@pytest.mark.parametrize("kind", [pl.Int8, pl.UInt32, pl.UInt64, pl.String, pl.Categorical])
def test_a_result_joins_with_its_frame(kind):
    frame = pl.DataFrame({"a": [1, 1, 2], "b": [2, 3, 3]})
    frame = frame.cast(kind) if kind.is_integer() else frame.cast(pl.String).cast(kind)
    degrees = mrgraph.from_edges(frame).degrees().to_polars()
    assert degrees["node"].dtype == (kind if kind.is_integer() else pl.String)
    frame = frame.cast(degrees["node"].dtype)
    assert frame.join(degrees, left_on="a", right_on="node")["out"].sum() == 5


def test_ids_in_a_file_are_integers_only_if_all_are(tmp_path):
    for other, expected in [
        ("-5", [-5, 7]),
        ("007", ["007", "7"]),
        (f"{2**63}", ["7", f"{2**63}"]),
    ]:
        (tmp_path / "edges").write_text(f"7 {other}\n")
        assert mrgraph.read(tmp_path / "edges").degrees()["node"] == expected


def test_scores_are_not_rounded_and_come_with_figures():
    ranks = ring(3).pagerank(iterations=2)
    assert ranks["rank"] == pytest.approx([1 / 3] * 3, abs=1e-15)
    assert ranks.figures["rounds"] == ranks.to_pandas().attrs["rounds"] == 2


def test_a_saved_graph_serves_the_package_and_the_command(tmp_path):
    payments = CHECKOUT / "samples/payments.csv"
    graph = mrgraph.read(payments, columns=["payer", "payee", "day"], times=True, where="amount>50")
    graph.save(tmp_path / "saved")
    frame = pl.read_csv(payments, try_parse_dates=True).filter(pl.col("amount") > 50)
    for same in [
        mrgraph.read(tmp_path / "saved"),
        mrgraph.from_edges(frame, "payer", "payee", time="day"),
    ]:
        times = dict(iter(same.arrival(source="ann", after=datetime.date(2024, 3, 1))))
        assert (times["cy"].date(), times["dee"]) == (datetime.date(2024, 3, 2), None)
    assert subprocess.check_output(["mrgraph", "diameter", tmp_path / "saved"]) == b"diameter\t2\n"


def test_a_table_shows_its_ids_as_text():
    table = mrgraph.from_edges(pa.table({"a": ["<b>"], "b": ["x"]})).degrees()
    assert "<td>&lt;b&gt;</td>" in table._repr_html_()
    assert repr(table) == "node  out  in\n<b>   1    0\nx     0    1\n(2 rows)"


def test_faults_are_exceptions(tmp_path):
    (tmp_path / "bad.tsv").write_text("a b\nc d\ne\n")
    gap = pa.table({"a": [1, None], "b": [2, 3], "c": [[1], [2]]})
    for call, kind, words in [
        (lambda: mrgraph.read(tmp_path / "bad.tsv"), mrgraph.InputError, "bad.tsv, line 3"),
        (lambda: mrgraph.read(tmp_path / "none"), FileNotFoundError, "none"),
        (lambda: mrgraph.read(tmp_path, colums="a"), TypeError, "colums"),
        (lambda: mrgraph.from_edges(gap), mrgraph.InputError, "edge 2"),
        (lambda: mrgraph.from_edges(gap, "b", "c"), mrgraph.InputError, "'c'"),
        (lambda: mrgraph.from_edges(gap, "b", "d"), mrgraph.ParameterError, "'d'"),
        (lambda: mrgraph.from_edges([(1, 2)]), TypeError, "list"),
        (lambda: ring(3).pagerank(damping=2), mrgraph.ParameterError, "damping"),
        (lambda: ring(3).pagerank(top=-1), mrgraph.ParameterError, "top"),
        (lambda: ring(3).bfs(source=5), mrgraph.UnknownNodeError, "'5'"),
        (lambda: ring(3).toposort(), mrgraph.InputError, "0 -> 1 -> 2 -> 0"),
        (lambda: ring(99_999, memory="64K").pagerank(), mrgraph.BudgetError, "memory"),
    ]:
        with pytest.raises(kind, match=words):
            call()


def test_a_warning_points_at_its_caller(tmp_path):
    (tmp_path / "edges").write_text("a NULL\nb c\n")
    with pytest.warns(mrgraph.MrgraphWarning, match="NULL") as caught:
        mrgraph.read(tmp_path / "edges")
    assert caught[0].filename == __file__


def test_endless_work_shows_progress_and_yields_to_threads_and_to_ctrl_c(capsys):
    graph = ring(1000, progress=True)
    # A script's background job starts with the signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer can only fire if the GIL is free.
    threading.Timer(2.5, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        graph.pagerank(iterations=2**31)
    assert "of 2,147,483,648" in capsys.readouterr().err
    assert graph.diameter()["value"] == [500]


def test_a_frame_that_fails_while_it_is_read_is_an_exception():
    def batches():
        yield pa.record_batch({"a": [1], "b": [2]})
        time.sleep(0.1)
        raise ValueError("the source dried up")

    schema = pa.schema({"a": pa.int64(), "b": pa.int64()})
    with pytest.raises(mrgraph.InputError, match="dried up"):
        mrgraph.from_edges(pa.RecordBatchReader.from_batches(schema, batches()))


def test_the_manual_s_examples_run():
    blocks = (CHECKOUT / "docs/python.md").read_text().split("```python")[1:]
    code = "".join(block.split("```")[0] for block in blocks)
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=CHECKOUT, text=True)
    # NetworkX's own figure for the club's most central member.
    assert float(printed.split()[-1]) == pytest.approx(0.0969804188, abs=1e-9)
