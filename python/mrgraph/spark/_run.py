"""Runs a job's own script, with the caller's session as its driver."""

import atexit
import contextlib
import importlib.metadata
import logging
import os
import re
import shutil
import signal
import subprocess
import tempfile
import uuid
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._errors import BudgetError, Error, InputError, ParameterError, UnknownNodeError
from .._work import Listener, spelt
from . import _input, _result
from ._server import Handler, Reply, Server, listen
from ._session import Session
from ._steps import Step, Steps

if TYPE_CHECKING:
    from pyspark.sql import DataFrame

NO_JOBS = {"help", "inspect", "internal", "prepare", "report"}
ONLY_FOR_THE_COMMAND = {
    *("conf", "dry_run", "engine", "help", "master", "names"),
    *("output", "output_format", "raw_ids", "work_dir"),
}

# About what an edge takes as text, by which the first step's reducers are chosen.
BYTES_A_ROW = 16

# The folders that the DataFrames of finished runs read.
_results: list[tuple[Session, str]] = []


def run(
    job: str,
    dataframe: "DataFrame",
    *,
    nodes: "DataFrame | None" = None,
    scratch: str | None = None,
    **options: object,
) -> "DataFrame":
    """Runs a job on the rows of a DataFrame, and gives its result as another.

    The work is done before this returns. The result stays in `scratch` until Python exits, or until
    `discard_results` is called.

    Args:
        job: Its name, such as "pagerank" or "strong_components".
        dataframe: One edge in each row. The columns are chosen as those of a file are.
        nodes: Further nodes, which need have no edges.
        scratch: A folder that all the cluster's machines share. The default is
            `MRGRAPH_SPARK_SCRATCH`, or else /tmp on Spark's default file system.
        **options: The command's options, with `_` for `-`, such as `top=10`, `memory="4G"` or
            `columns=["payer", "payee"]`.
    """
    call = [job.replace("_", "-"), *_flags(options)]
    if not re.fullmatch(r"[a-z][a-z-]*", call[0]) or call[0] in NO_JOBS:
        raise ParameterError(f"there is no job {job!r}")
    session = Session.of(dataframe.sparkSession)
    parent = os.fspath(scratch or os.environ.get("MRGRAPH_SPARK_SCRATCH", "/tmp")).rstrip("/")
    folder = f"{parent}/mrgraph.{uuid.uuid4().hex}"
    session.make_private(folder)
    try:
        result = _Run(session, folder, dataframe, nodes).result(call)
    except BaseException:
        with contextlib.suppress(Exception):
            session.remove([folder])
        raise
    if not _results:
        atexit.unregister(discard_results)
        atexit.register(discard_results)
    _results.append((session, folder))
    return result


def discard_results() -> None:
    """Removes the files of all results so far, whose DataFrames then cannot be used.

    This happens by itself when Python exits. Over Spark Connect it needs a live session, so call
    it before you stop yours.
    """
    while _results:
        session, folder = _results.pop()
        try:
            session.remove([folder])
        except Exception:  # noqa: BLE001
            logging.getLogger("mrgraph").warning("the folder %s could not be removed", folder)


def _flags(options: Mapping[str, object]) -> Iterator[str]:
    for name, value in options.items():
        if name in ONLY_FOR_THE_COMMAND:
            raise TypeError(f"run() got an unexpected keyword argument {name!r}")
        if name in ("columns", "prefix") and isinstance(value, list | tuple):
            value = ",".join(map(str, value))
        for key, text in spelt({name: value}):
            flag = f"--{key.replace('_', '-')}"
            yield flag if value is True else f"{flag}={text}"


def _command() -> str:
    """The `mrgraph` that was installed with this package."""
    with contextlib.suppress(importlib.metadata.PackageNotFoundError):
        for file in importlib.metadata.files("mrgraph") or []:
            if file.name == "mrgraph":
                return os.path.realpath(str(file.locate()))
    found = shutil.which("mrgraph")
    if found is None:
        raise Error("cannot find the command 'mrgraph'; install mrgraph's wheel again")
    return found


class _Run:
    def __init__(self, session: Session, folder: str, edges: Any, nodes: Any) -> None:
        self.session, self.folder, self.edges, self.nodes = session, folder, edges, nodes
        self.steps, self.rows = Steps(session, self.map_input), edges.count()
        self.id_types: list[Any] = []
        self.first: Step | None = None
        self.last: Sequence[str] = []

    def map_input(self, step: Step) -> Any:
        self.first = step
        # Some mapper must run, even if the DataFrame has no rows.
        records = [self.steps.map(step, 0)] if self.rows == 0 else []
        for frame, name in [(self.edges, "the DataFrame"), (self.nodes, "`nodes`")]:
            if frame is not None:
                split = {"file": name, "is_nodes": name == "`nodes`"}
                mapped, table = _input.map_frame(frame, split, step)
                records.append(mapped)
                self.id_types += table.id_types
        return _input.union(records)

    def result(self, call: Sequence[str]) -> Any:
        def remove(words: Sequence[str], _: Reply) -> None:
            made = (word for word in words if word.startswith(f"{self.folder}/step-"))
            self.session.remove(list(made))

        def deliver(words: Sequence[str], _: Reply) -> None:
            self.last = words

        facts = f"{self.rows * BYTES_A_ROW}\n{self.folder}\n"
        handlers: dict[str, Handler] = {
            "begin": lambda _, reply: reply.out(os.fsencode(facts)),
            "job": lambda words, reply: reply.out(self.steps.run(words)),
            "fs": remove,
            "deliver": deliver,
        }
        _run_script(call, Server(self.session, handlers))
        assert self.first is not None
        folder, size = self.last[0], int(self.last[1])
        spark, schema = self.session.spark, self.edges.schema
        return _result.read(spark, folder, size, self.first, schema, self.id_types)


def _run_script(call: Sequence[str], server: Server) -> None:
    with tempfile.TemporaryDirectory(prefix="mrgraph.") as place:
        socket, log = Path(place, "socket"), Path(place, "log")
        with listen(socket) as listener, log.open("wb") as sink, log.open(errors="replace") as said:
            script = subprocess.Popen(
                [_command(), call[0], "--engine=spark", *call[1:]],
                env={**os.environ, "MRGRAPH_SPARK_SESSION": str(socket), "TMPDIR": place},
                stdin=subprocess.DEVNULL,
                stdout=sink,
                stderr=sink,
                start_new_session=True,
            )
            messages: list[str] = []

            def is_running() -> bool:
                is_running = script.poll() is None
                for line in said.read().splitlines():
                    if line.startswith("step "):
                        logging.getLogger("mrgraph").info("%s", line)
                    else:
                        messages.append(line.removeprefix("mrgraph: "))
                return is_running

            try:
                server.serve(listener, is_running)
            finally:
                if script.poll() is None:
                    os.killpg(script.pid, signal.SIGKILL)
                script.wait()
    if script.returncode != 0:
        raise _failure(messages, script.returncode, server.failure) from server.failure
    for message in messages:
        Listener(False).notice(
            message, message.startswith(("warning: ", "skipped ", "bad records"))
        )


def _failure(messages: Sequence[str], status: int, of_spark: Exception | None) -> Error:
    usage = [line.removeprefix("error: ") for line in messages if line.startswith("error: ")]
    message = (usage or messages or [f"the job's script ended with status {status}"])[-1]
    if of_spark is not None:
        return Error(message)
    if status == 2:
        return BudgetError(message) if "needs --memory" in message else ParameterError(message)
    return UnknownNodeError(message) if "is not a node" in message else InputError(message)
