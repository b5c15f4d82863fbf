"""The Python peers, each by its best route: `peers.py PEER INPUT OUTPUT [SOURCE]`.

Ids are integers, used as array indices. Each peer imports only what it needs, since that is timed.
"""

import sys
import tempfile
from typing import Any


def read(path: str, columns: str) -> Any:
    import polars as pl

    schema = {"s": pl.Int32, "t": pl.Int32, "w": pl.Float64}
    return pl.scan_csv(path, separator="\t", has_header=False, schema=schema).select(*columns)


def write(path: str, *columns: Any) -> None:
    import polars as pl

    table = pl.DataFrame({str(at): column for at, column in enumerate(columns)})
    table.write_csv(path, separator="\t", include_header=False)


def ends(edges: Any) -> tuple[Any, Any, Any]:
    """Sources, targets, and which indices are nodes."""
    import numpy as np

    sources, targets = edges["s"].to_numpy(), edges["t"].to_numpy()
    exists = np.zeros(max(sources.max(), targets.max()) + 1, dtype=bool)
    exists[sources] = exists[targets] = True
    return sources, targets, exists


def scipy_pagerank(path: str, output: str) -> None:
    import numpy as np
    from scipy.sparse import csr_array

    sources, targets, exists = ends(read(path, "st").collect())
    size, count = len(exists), exists.sum()
    into = csr_array((np.ones(len(sources)), (targets, sources)), shape=(size, size))
    into.data[:] = 1
    degrees = np.bincount(into.indices, minlength=size)
    sinks, divisors = degrees == 0, np.maximum(degrees, 1)
    ranks = exists / count
    for _ in range(20):
        jump = (0.15 + 0.85 * ranks[sinks].sum()) / count
        ranks = 0.85 * (into @ (ranks / divisors)) + jump * exists
    write(output, np.flatnonzero(exists), ranks[exists])


def scipy_components(path: str, output: str) -> None:
    import numpy as np
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    sources, targets, exists = ends(read(path, "st").collect())
    graph = csr_array((np.ones(len(sources)), (sources, targets)), shape=(len(exists),) * 2)
    write(output, np.flatnonzero(exists), connected_components(graph, directed=False)[1][exists])


def scipy_sssp(path: str, output: str, source: str) -> None:
    import numpy as np
    import polars as pl
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    # Building the rows by hand keeps repeated edges apart, which SciPy would add up.
    edges = read(path, "stw").sort("s").collect()
    sources, targets, exists = ends(edges)
    starts = np.append(0, np.cumsum(np.bincount(sources, minlength=len(exists)))).astype(np.int32)
    graph = csr_array((edges["w"].to_numpy(), targets, starts), shape=(len(exists),) * 2)
    distances = dijkstra(graph, indices=int(source))
    write(output, np.flatnonzero(exists), pl.Series(distances[exists]))


def networkit_clustering(path: str, output: str) -> None:
    import networkit as nk
    import numpy as np
    import polars as pl

    edges = read(path, "st").collect()
    exists = ends(edges)[2]
    pairs = edges.select(s=pl.min_horizontal("s", "t"), t=pl.max_horizontal("s", "t"))
    pairs = pairs.filter(pl.col("s") != pl.col("t")).unique().cast(pl.UInt64)
    graph = nk.Graph(len(exists))
    graph.addEdges((pairs["s"].to_numpy(writable=True), pairs["t"].to_numpy(writable=True)))
    scores = nk.centrality.LocalClusteringCoefficient(graph, turbo=True).run().scores()
    write(output, np.flatnonzero(exists), np.array(scores)[exists])


def polars_reverse(path: str, output: str) -> None:
    import polars as pl

    lists = read(path, "st").group_by("t").agg(pl.col("s").unique().sort())
    text = lists.with_columns(pl.col("s").cast(pl.List(pl.String)).list.join(","))
    text.collect().write_csv(output, separator="\t", include_header=False)


def duckdb_copy(path: str, output: str, query: str) -> None:
    import duckdb

    columns = "{'s': 'int', 't': 'int', 'w': 'double'}"
    edges = f"read_csv($input, delim='\t', header=false, auto_detect=false, columns={columns})"
    statement = f"copy (with edges as (from {edges}) {query}) to $output (delimiter '\t', header 0)"
    duckdb.execute(statement, {"input": path, "output": output})


def duckdb_max_weight(path: str, output: str) -> None:
    duckdb_copy(path, output, "select s, max(w) from edges group by s")


def duckdb_recommend(path: str, output: str) -> None:
    query = """, e as materialized (select distinct s, t from edges where s <> t),
        hops as (select a.s, b.t, count(*) n from e a join e b on a.t = b.s and a.s <> b.t
                 group by all)
        select s, array_to_string(min_by(t, t - (n << 32), 10), ',')
        from hops anti join e using (s, t) group by s"""
    duckdb_copy(path, output, query)


def duckdb_within(path: str, megabytes: str, folder: str) -> Any:
    """A database on disk, with the file as the view `lines`."""
    import duckdb

    settings: dict[str, Any] = {
        "memory_limit": f"{megabytes}MiB",
        "preserve_insertion_order": "false",
    }
    database = duckdb.connect(f"{folder}/graph.duckdb", config=settings)
    columns = {"s": "int", "t": "int", "w": "int"}
    # The reader's usual buffers would take most of a small limit.
    lines = database.read_csv(path, sep="\t", header=False, columns=columns, buffer_size=1 << 21)
    lines.create_view("lines")
    database.execute("create table nodes as select s n from lines union select t from lines")
    return database


def duckdb_pagerank(path: str, output: str, megabytes: str) -> None:
    with tempfile.TemporaryDirectory() as folder, duckdb_within(path, megabytes, folder) as sql:
        sql.execute("create table edges as select distinct s, t from lines")
        [(count,)] = sql.execute("select count(*) from nodes").fetchall()
        sql.execute(f"""create table ranks as select n, 1 / {count} r, d
            from nodes left join (select s n, count(*) d from edges group by s) using (n)""")
        for _ in range(20):
            [(dangling,)] = sql.execute("select sum(r) from ranks where d is null").fetchall()
            jump = (0.15 + 0.85 * (dangling or 0)) / count
            sql.execute(f"""create or replace table ranks as
                select n, {jump!r}::double + 0.85::double * coalesce(got, 0) r, d
                from ranks left join (select t n, sum(r / d) got from edges join ranks on s = n
                                      group by t) using (n)""")
        sql.sql("select n, r from ranks").write_csv(output, sep="\t", header=False)


def duckdb_sssp(path: str, output: str, source: str, megabytes: str) -> None:
    """Bellman-Ford from the nodes that improved."""
    with tempfile.TemporaryDirectory() as folder, duckdb_within(path, megabytes, folder) as sql:
        sql.execute("create table edges as from lines")
        sql.execute(f"""create table best as select n, n = {int(source)} fresh,
            if(fresh, 0, 'inf'::double) d from nodes""")
        while sql.execute("select bool_or(fresh) from best").fetchall()[0][0]:
            sql.execute("""create or replace table best as
                select n, coalesce(offer < best.d, false) fresh, least(offer, best.d) d
                from best left join (select t n, min(d + w) offer from edges join best on s = n
                                     where fresh group by t) using (n)""")
        sql.sql("select n, d from best").write_csv(output, sep="\t", header=False)


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
