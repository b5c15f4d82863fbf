"""One job in a Spark session: `spark_peers.py LIBRARY INPUT OUTPUT JOB SOURCE FOLDER`.

LIBRARY is `graphframes`, or a plan of mrgraph. The time runs from reading the Parquet file to having
written the result as Parquet, and goes to `OUTPUT.seconds`. FOLDER holds GraphFrames' jars.
"""

import os
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import polars as pl
from pyspark import StorageLevel
from pyspark.sql import SparkSession
from pyspark.sql import functions as F


def graphframes(job: str, edges: Any, source: int) -> Any:
    from graphframes import GraphFrame

    edges = edges.toDF("src", "dst")
    nodes = edges.select(F.explode(F.array("src", "dst")).alias("id")).distinct().cache()
    if job == "pagerank":
        # mrgraph counts a repeated edge once.
        return GraphFrame(nodes, edges.distinct()).pageRank(maxIter=20).vertices
    if job == "components":
        return GraphFrame(nodes, edges).connectedComponents()
    if job == "bfs":
        # Its distances are those to the landmark.
        found = GraphFrame(nodes, edges.toDF("dst", "src")).shortestPaths([source])
        hops = F.try_element_at("distances", F.lit(source)).cast("double")
        return found.select("id", F.coalesce(hops, F.lit(float("inf"))).alias("hops"))
    return (
        GraphFrame(nodes, edges).triangleCount(StorageLevel.MEMORY_AND_DISK).select("id", "count")
    )


def mrgraph(job: str, edges: Any, source: int, plan: str) -> Any:
    from mrgraph.spark import run

    options: dict[str, dict[str, Any]] = {"pagerank": {"iterations": 20}, "bfs": {"source": source}}
    return run(job, edges, plan=plan, threads=os.cpu_count(), **options.get(job, {}))


def session(jars: Path, scratch: str) -> Any:
    os.environ["PYSPARK_PYTHON"] = sys.executable
    cores = os.cpu_count() or 1
    settings = {
        "spark.driver.memory": "14g",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.driver.host": "127.0.0.1",
        "spark.jars": ",".join(map(str, jars.glob("*.jar"))),
        "spark.local.dir": scratch,
        "spark.serializer": "org.apache.spark.serializer.KryoSerializer",
        # The default of 200 would slow GraphFrames down on so few cores.
        "spark.sql.shuffle.partitions": str(4 * cores),
        "spark.ui.enabled": "false",
    }
    spark = SparkSession.builder.master(f"local[{cores}]").config(map=settings).getOrCreate()
    spark.sparkContext.setCheckpointDir(f"{scratch}/checkpoints")
    # The first query loads Spark's classes and starts its Python workers, as part of the start.
    first = spark.range(100).repartition(cores).mapInArrow(lambda batches: batches, "id long")
    first.write.parquet(f"{scratch}/first")
    return spark


def main(library: str, path: str, output: str, job: str, source: str, jars: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        spark = session(Path(jars), scratch)
        start = time.perf_counter()
        edges = spark.read.parquet(path).select("source", "target")
        if library == "graphframes":
            result = graphframes(job, edges, int(source))
        else:
            result = mrgraph(job, edges, int(source), library)
        result.write.parquet(f"{scratch}/result")
        Path(f"{output}.seconds").write_text(str(time.perf_counter() - start))
        rows = pl.read_parquet(f"{scratch}/result/*.parquet").select(pl.nth(0, 1))
        if job == "pagerank":
            rows = rows.with_columns(pl.nth(1) / pl.nth(1).sum())
        rows.write_csv(output, separator="\t", include_header=False)
        spark.stop()


if __name__ == "__main__":
    main(*sys.argv[1:])
