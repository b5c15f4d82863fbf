"""`mrgraph.spark.run` in a classic session."""

import datetime
import logging
import os
import signal
import threading

import pytest
from cases import JOBS, OPTIONS, SAMPLES, check_frame

import mrgraph
from mrgraph.spark import discard_results, run

ROUNDS = {"plan": "rounds", "memory": "4K", "reducers": 2}


@pytest.mark.parametrize("job", sorted(set(JOBS) - set(SAMPLES) - {"dedup"}))
def test_every_graph_job_gives_the_command_s_rows(spark, job):
    check_frame(spark, job, OPTIONS.get(job, {}))


@pytest.mark.short
@pytest.mark.parametrize(
    ("job", "options", "plan"),
    [
        ("reverse", {}, {"reducers": 2}),
        ("k-core", {"top": 3}, {"plan": "disk"}),
        ("bfs", {"source": 0, "paths": True}, ROUNDS),
        ("triangles", {}, ROUNDS),
        ("summary", {}, ROUNDS),
    ],
)
def test_each_kind_of_chain(spark, job, options, plan):
    check_frame(spark, job, options, **plan)


@pytest.mark.short
def test_ids_keep_their_type_and_results_their_files(spark, scratch):
    payments = spark.createDataFrame(
        [("x", 10, 9, 1.5), ("y", 9, -3, 2.0)],
        "`a note` string, payer int, payee int, amount double",
    )
    alone = spark.createDataFrame([(7,)], "id int")
    columns = ["payer", "payee", "amount"]
    paths = run("sssp", payments, nodes=alone, columns=columns, source=10, paths=True)
    assert paths.schema.simpleString() == "struct<node:int,distance:double,path:array<int>>"
    assert sorted(map(tuple, paths.collect())) == [
        (-3, 3.5, [10, 9, -3]),
        (7, float("inf"), []),
        (9, 1.5, [10, 9]),
        (10, 0, [10]),
    ]
    assert os.listdir(scratch)
    discard_results()
    assert os.listdir(scratch) == []


@pytest.mark.short
def test_failures_are_the_package_s_own(spark, scratch):
    edges = spark.createDataFrame([("a", "b"), ("b", None)], "source string, target string")
    with pytest.raises(mrgraph.InputError, match="of the DataFrame, line"):
        run("components", edges)
    with pytest.raises(mrgraph.ParameterError, match="dampng"):
        run("pagerank", edges, dampng=0.5)
    with pytest.raises(mrgraph.UnknownNodeError, match="Zoë"):
        run("bfs", edges.dropna(), source="Zoë")
    assert os.listdir(scratch) == []


def test_jobs_on_lists_lines_and_times(spark):
    casts = spark.createDataFrame([("Up", "Ann"), ("Up", "Bo, Jr")], "film string, actor string")
    counts = run("count_items", casts, columns=["film", "actor"])
    assert sorted(map(tuple, counts.collect())) == [("Ann", 1), ("Bo, Jr", 1)]
    assert [row.value for row in run("dedup", casts.select("film")).collect()] == ["Up"]

    noon = datetime.datetime(2024, 3, 1, 12).astimezone().replace(tzinfo=None)
    calls = spark.createDataFrame(
        [("c", "b", noon), ("a", "c", noon)], "source string, target string, time timestamp"
    )
    reached = dict(run("arrival", calls, source="c", reducers=3).collect())
    assert (reached["a"], reached["b"]) == (None, noon)
    kept = run("subgraph", calls, where="source=a", rows=True)
    assert kept.schema.simpleString() == calls.schema.simpleString()
    assert list(map(tuple, kept.collect())) == [("a", "c", noon)]


def test_an_empty_frame_gives_an_empty_one_with_columns(spark):
    ranks = run("pagerank", spark.createDataFrame([], "source long, target long"))
    assert (ranks.schema.simpleString(), ranks.collect()) == ("struct<node:bigint,rank:double>", [])


def test_skipped_rows_give_a_warning(spark):
    edges = spark.createDataFrame([(1, 2), (2, None)], "source int, target int")
    with pytest.warns(mrgraph.MrgraphWarning, match="skipped"):
        assert run("degrees", edges, skip_bad=True).count() == 2


def test_ctrl_c_stops_the_job_and_spares_the_session(spark, scratch, caplog):
    def interrupt_soon(record):
        if record.getMessage().startswith("step 2"):
            threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()

    caplog.set_level(logging.INFO, "mrgraph")
    caplog.handler.addFilter(interrupt_soon)
    with pytest.raises(KeyboardInterrupt):
        check_frame(spark, "pagerank", {}, **ROUNDS)
    assert spark.range(3).count() == 3
    assert os.listdir(scratch) == []
    assert spark.sparkContext.statusTracker().getActiveJobsIds() == []
