"""Files that other programs write for the command, and that they load from it."""

import datetime
import json
import subprocess
from itertools import pairwise

import duckdb
import igraph
import networkx as nx
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet
import pytest

IDS = ["007", "Lee, Ann", 'say "hi" now', "<a&amp;b>", "back\\", "Zoë 東", "#tag", "=1+1", "node"]
EDGES = [(a, b, at + 0.5) for at, (a, b) in enumerate(pairwise(IDS))]


def run(*arguments, status=0):
    done = subprocess.run(["mrgraph", *map(str, arguments)], capture_output=True, check=False)
    assert done.returncode == status, done.stderr
    return (done.stderr if status else done.stdout).decode()


def edges_in(path, *options):
    rows = run("subgraph", path, "--output-format=jsonl", *options).splitlines()
    return sorted(tuple(json.loads(row).values()) for row in rows)


@pytest.fixture
def edges(tmp_path):
    pd.DataFrame(EDGES, columns=["source", "target", "weight"]).to_parquet(tmp_path / "edges")
    people = {
        "id": IDS[:2],
        "zip": ["01234", "99"],
        "age": [30, 41],
        "share": [0.5, 2],
        "motto": ['<"&>', ""],
    }
    pd.DataFrame(people).to_csv(tmp_path / "people.csv", index=False)
    return tmp_path / "edges"


@pytest.mark.parametrize("form", ["parquet", "jsonl"])
def test_duckdb_loads_typed_columns(edges, form):
    out, people = edges.with_name(f"out.{form}"), edges.with_name("people.csv")
    run(
        "sssp",
        edges,
        "--source",
        IDS[1],
        "--paths",
        "--names",
        people,
        "--output-format",
        form,
        "-o",
        out,
    )
    table = duckdb.sql(f"from '{out}'")
    assert table.types == [
        "VARCHAR",
        "DOUBLE",
        "VARCHAR[]",
        "VARCHAR",
        "BIGINT",
        "DOUBLE",
        "VARCHAR",
    ]
    rows = {row[0]: row[1:] for row in table.fetchall()}
    assert rows[IDS[0]] == (
        float("inf") if form == "parquet" else None,
        [],
        "01234",
        30,
        0.5,
        '<"&>',
    )
    assert rows[IDS[-1]] == (31.5, IDS[1:], None, None, None, None)


def test_parquet_has_dates_many_groups_and_no_rows(tmp_path):
    given, out = tmp_path / "given", tmp_path / "out"
    given.write_text("a b 2024-03-01\nc a 2024-03-02\n")
    run("arrival", given, "--source=a", "--paths", "--output-format=parquet", "-o", out)
    day = datetime.datetime.fromisoformat("2024-03-01")
    assert pl.read_parquet(out).select("time", "times").rows() == [
        (day, []),
        (day, [day]),
        (None, []),
    ]
    for nodes in [0, 50_000]:
        given.write_text("".join(f"{node} {node}\n" for node in range(nodes)))
        run("degrees", given, "--memory=16M", "--output-format=parquet", "-o", out)
        assert pd.read_parquet(out)["out"].sum() == nodes
    assert pyarrow.parquet.read_metadata(out).num_row_groups > 1


def test_networkx_and_the_command_load_graphml(edges):
    out = edges.with_name("out")
    run(
        "subgraph",
        edges,
        "--names",
        edges.with_name("people.csv"),
        "--output-format=graphml",
        "-o",
        out,
    )
    graph = nx.read_graphml(out)
    assert sorted(graph.edges(data="weight")) == sorted(EDGES) == edges_in(out)
    assert graph.nodes["007"] == {"zip": "01234", "age": 30, "share": 0.5, "motto": '<"&>'}
    assert not nx.parse_graphml(run("bridges", edges, "--output-format=graphml")).is_directed()


def test_graphviz_draws_each_id_as_it_is(edges):
    text = run("subgraph", edges, "--names", edges.with_name("people.csv"), "--output-format=dot")
    drawn = json.loads(subprocess.check_output(["dot", "-Tjson"], input=text.encode()))
    shown = [node["_ldraw_"][-1]["text"] for node in drawn["objects"]]
    found = [
        (shown[edge["tail"]], shown[edge["head"]], float(edge["weight"])) for edge in drawn["edges"]
    ]
    assert sorted(found) == sorted(EDGES)
    assert drawn["objects"][shown.index("007")]["motto"] == '<"&>'


def by_igraph(form):
    return lambda graph, path: igraph.Graph.from_networkx(graph, vertex_attr_hashable="name").write(
        str(path), form
    )


WRITERS = [nx.write_graphml, nx.write_gexf, nx.write_gml, nx.write_pajek]


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.Graph])
@pytest.mark.parametrize(
    "write", WRITERS + [by_igraph(form) for form in ["graphml", "gml", "pajek"]]
)
def test_documents_are_read_as_they_are_written(tmp_path, kind, write):
    graph = kind()
    graph.add_weighted_edges_from(EDGES)
    graph.add_node("alone")
    # Pajek has no way to write a quote before a space.
    graph = nx.relabel_nodes(graph, {IDS[2]: "say hi", IDS[3]: "<a&b>", IDS[4]: "b"})
    write(graph, tmp_path / "file")
    assert edges_in(tmp_path / "file") == sorted(graph.to_directed().edges(data="weight"))
    assert "alone\t0\t0\n" in run("degrees", tmp_path / "file")


def in_batches(frame, path, new=pa.ipc.new_file):
    table = pa.table(frame)
    with new(path, table.schema) as writer:
        writer.write_table(table, max_chunksize=3)


@pytest.mark.parametrize(
    "write",
    [
        pd.DataFrame.to_feather,
        lambda frame, path: frame.astype({"source": "category"}).to_feather(
            path, compression="zstd"
        ),
        lambda frame, path: pl.from_pandas(frame).write_ipc(path),
        lambda frame, path: (
            pl.from_pandas(frame)
            .cast({"target": pl.Categorical})
            .write_ipc(path, compression="lz4")
        ),
        lambda frame, path: pl.from_pandas(frame).write_ipc_stream(path),
        in_batches,
        lambda frame, path: in_batches(frame, path, pa.ipc.new_stream),
    ],
)
def test_arrow_is_read_as_it_is_written(edges, write):
    frame, path = pd.read_parquet(edges), edges.with_name("arrow")
    write(
        frame.assign(tags=[[1]] * len(frame), day=pd.date_range("2024-03-01", periods=len(frame))),
        path,
    )
    assert edges_in(path) == sorted(EDGES)
    assert edges_in(path, "--where=day<2024-03-02", "--columns=target,source") == [(IDS[1], IDS[0])]
    assert "tags" in run("degrees", path, "--columns=source,tags", status=1)


def test_damaged_arrow_is_refused_or_read_but_never_crashes(edges):
    path = edges.with_name("arrow")
    in_batches(pd.read_parquet(edges), path)
    whole = path.read_bytes()
    for end in range(16, len(whole), 56):
        path.write_bytes(whole[:end])
        assert "truncated" in run("degrees", path, status=1)
    for place in range(8, len(whole), 5):
        path.write_bytes(whole[:place] + b"\x7f" + whole[place + 1 :])
        done = subprocess.run(["mrgraph", "degrees", path], capture_output=True, check=False)
        assert done.returncode in (0, 1) and b"bug" not in done.stderr, (place, done.stderr)
