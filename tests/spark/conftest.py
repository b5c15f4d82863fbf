"""Real Spark: a master and two workers on loopback, and sessions of both kinds on them."""

import os
import signal
import sys

import pytest
from daemons import Cluster, spark_home
from pyspark.sql import SparkSession

# A shell starts a background command with Ctrl-C ignored, and the runs would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

SETTINGS = """
spark.driver.extraJavaOptions -XX:TieredStopAtLevel=1 -XX:+UseSerialGC
spark.executor.extraJavaOptions -XX:TieredStopAtLevel=1 -XX:+UseSerialGC
spark.driver.host 127.0.0.1
spark.master local[2]
spark.master.rest.enabled false
spark.ui.enabled false
spark.ui.showConsoleProgress false
spark.sql.catalogImplementation in-memory
"""


@pytest.fixture(scope="session", autouse=True)
def site(tmp_path_factory):
    """The settings that a site would have."""
    folder = tmp_path_factory.mktemp("site")
    (folder / "spark-defaults.conf").write_text(SETTINGS)
    os.environ.update(
        SPARK_CONF_DIR=str(folder),
        SPARK_HOME=spark_home(),
        SPARK_LOCAL_IP="127.0.0.1",
        SPARK_DAEMON_JAVA_OPTS="-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
        PYSPARK_PYTHON=sys.executable,
    )


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """Each test works in a folder of its own, and has all its scratch in a subfolder of that."""
    folder = tmp_path / "scratch"
    folder.mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setenv("MRGRAPH_SPARK_SCRATCH", str(folder))
    return folder


@pytest.fixture(scope="session")
def cluster(site, tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster")) as running:
        yield running


@pytest.fixture(scope="module")
def spark(cluster):
    session = SparkSession.builder.master(cluster.url).getOrCreate()
    yield session
    session.stop()


@pytest.fixture(scope="module")
def connected(cluster):
    with cluster.connect_server() as address:
        session = SparkSession.builder.remote(address).getOrCreate()
        yield session
        session.stop()
