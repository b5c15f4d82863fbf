"""The driver that `--engine spark` submits: `main.py FOLDER TASK_MEGABYTES`."""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ._failures import cause_of

JVM_OVERHEAD_MEGABYTES = 512


def start(task_megabytes: int) -> Any:
    from pyspark import SparkConf, SparkContext
    from pyspark.sql import SparkSession

    # Only now can the settings of the site and of the user be seen.
    SparkContext._ensure_initialized()
    settings = SparkConf()
    tasks = int(settings.get("spark.executor.cores", "1")) // int(
        settings.get("spark.task.cpus", "1")
    )
    if not settings.contains("spark.executor.memoryOverheadFactor"):
        # The binaries run outside the heap, but inside the container that YARN or Kubernetes gives.
        overhead = max(tasks, 1) * task_megabytes + JVM_OVERHEAD_MEGABYTES
        settings.setIfMissing("spark.executor.memoryOverhead", f"{overhead}m")
    return SparkSession.builder.config(conf=settings).getOrCreate()


def is_held(lifeline: int) -> bool:
    """Whether any process has the named pipe open for writing."""
    try:
        return os.read(lifeline, 1) != b""
    except BlockingIOError:
        return True


def serve(spark: Any, folder: Path) -> None:
    from ._files import run_fs
    from ._input import Files
    from ._server import Handler, Reply, Server, listen
    from ._session import Classic
    from ._steps import Steps

    session = Classic(spark)
    files = Files(session)
    steps = Steps(session, files.map)
    # What must be removed if the script is killed.
    guarded: list[str] = []

    def facts(words: Sequence[str], reply: Reply) -> None:
        largest_split = spark._jsparkSession.sessionState().conf().filesMaxPartitionBytes()
        flags = [
            f"--largest-split={largest_split}",
            f"--tasks={session.context.defaultParallelism}",
        ]
        # A cluster can have its scratch folder among this machine's files only if it shares them.
        flags += ["--shares-files"] * (session.file(words[0])[0].getScheme() == "file")
        reply.out("".join(f"{flag}\n" for flag in flags).encode())

    def guard(words: Sequence[str], _: Reply) -> None:
        guarded[:] = words

    handlers: dict[str, Handler] = {
        "decodes": lambda words, _: int(not files.decodes(words[0])),
        "facts": facts,
        "fs": lambda words, reply: run_fs(session, words, reply, folder / "printed"),
        "guard": guard,
        "job": lambda words, reply: reply.out(steps.run(words)),
        "stop": lambda *_: spark.stop(),
    }
    lifeline = os.open(folder / "lifeline", os.O_RDONLY | os.O_NONBLOCK)
    try:
        with listen(folder / "socket") as listener:
            Server(session, handlers).serve(listener, lambda: is_held(lifeline))
    finally:
        spark.stop()
        with suppress(Exception):
            session.remove(guarded)
        if not is_held(lifeline):
            shutil.rmtree(folder.parent, ignore_errors=True)


def main() -> None:
    try:
        import pandas  # noqa: F401
        import pyarrow  # noqa: F401
        import pyspark
    except ImportError as error:
        sys.exit(f"mrgraph: {sys.executable} has no {error.name}; pip install pyarrow pandas")
    if tuple(map(int, pyspark.__version__.split(".")[:2])) < (3, 5):
        sys.exit(f"mrgraph: this is Spark {pyspark.__version__}, and 3.5 or later is needed")
    try:
        spark = start(int(sys.argv[2]))
    except Exception as error:  # noqa: BLE001
        sys.exit(f"mrgraph: {cause_of(error).replace('Spark failed: ', '')}")
    serve(spark, Path(sys.argv[1]))
