"""mrgraph's jobs inside your own Spark session, from a DataFrame to a DataFrame.

>>> from mrgraph.spark import run
>>> ranks = run("pagerank", spark.read.parquet("/data/edges"), top=10)  # doctest: +SKIP
"""

from ._run import discard_results, run

__all__ = ["discard_results", "run"]
