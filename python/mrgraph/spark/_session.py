"""The few things that Spark's DataFrame API cannot do, in a classic session and over Spark Connect."""

from __future__ import annotations

import os
import threading
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any
from weakref import WeakKeyDictionary

import pyarrow as pa

# The files that each session or context has been sent.
_shipped: WeakKeyDictionary[Any, set[str]] = WeakKeyDictionary()


class Session:
    def __init__(self, spark: Any) -> None:
        self.spark = spark
        self.tag = f"mrgraph-{uuid.uuid4().hex}"

    @staticmethod
    def of(spark: Any) -> Session:
        return Connected(spark) if ".connect." in type(spark).__module__ else Classic(spark)

    def ship(self, binary: str) -> str:
        """Sends the file to the executors, and gives the name by which they find it."""
        path, shipped = os.path.realpath(binary), _shipped.setdefault(self._owner(), set())
        if path not in shipped:
            self._add_file(path)
            shipped.add(path)
        return os.path.basename(path)

    def _owner(self) -> Any:
        raise NotImplementedError

    def _add_file(self, path: str) -> None:
        raise NotImplementedError

    def adopt_thread(self) -> None:
        """Makes `cancel` stop the jobs that this thread starts, and no others."""
        raise NotImplementedError

    def cancel(self) -> None:
        raise NotImplementedError

    def make_private(self, folder: str) -> None:
        raise NotImplementedError

    def remove(self, folders: Sequence[str]) -> None:
        raise NotImplementedError


class Classic(Session):
    def __init__(self, spark: Any) -> None:
        super().__init__(spark)
        self.context = spark.sparkContext
        # These two go on working when the session has been stopped.
        self.jvm, self.settings = spark._jvm, spark._jsparkSession.sessionState().newHadoopConf()
        self._waiting: Any = None
        self._waiting_lock = threading.Lock()

    def _owner(self) -> Any:
        return self.context

    def _add_file(self, path: str) -> None:
        self.context.addFile(self.jvm.java.io.File(path).toURI().toString())

    def adopt_thread(self) -> None:
        self.context.addJobTag(self.tag)

    def cancel(self) -> None:
        with self._waiting_lock:
            if self._waiting is not None:
                self._waiting.interrupt()
        self.context.cancelJobsWithTag(self.tag)

    @contextmanager
    def interruptible(self) -> Iterator[None]:
        """Lets `cancel` stop a call that is no job, such as one that waits for a file system."""
        self._waiting = self.jvm.java.lang.Thread.currentThread()
        try:
            yield
        finally:
            with self._waiting_lock:
                self._waiting = None
                self.jvm.java.lang.Thread.interrupted()

    def file(self, path: str) -> tuple[Any, Any]:
        """Hadoop's file system for the path, and the whole path."""
        name = self.jvm.org.apache.hadoop.fs.Path(path)
        system = name.getFileSystem(self.settings)
        return system, system.makeQualified(name)

    def make_private(self, folder: str) -> None:
        system, path = self.file(folder)
        system.mkdirs(path)
        system.setPermission(path, self.jvm.org.apache.hadoop.fs.permission.FsPermission("700"))

    def remove(self, folders: Sequence[str]) -> None:
        for system, path in map(self.file, folders):
            system.delete(path, True)


class Connected(Session):
    def _owner(self) -> Any:
        return self.spark

    def _add_file(self, path: str) -> None:
        self.spark.addArtifacts(path, file=True)

    def adopt_thread(self) -> None:
        self.spark.addTag(self.tag)

    def cancel(self) -> None:
        self.spark.interruptTag(self.tag)

    def make_private(self, folder: str) -> None:
        """A client of Spark Connect cannot set permissions."""

    def remove(self, folders: Sequence[str]) -> None:
        """An executor removes what pyarrow can reach. Any other folder is only emptied."""

        def remove_or_name(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
            import pyarrow.fs

            list(batches)
            for folder in folders:
                try:
                    system, path = pyarrow.fs.FileSystem.from_uri(folder)
                    system.delete_dir(path)
                except (OSError, ValueError, pa.ArrowException):
                    yield pa.record_batch([pa.array([folder])], names=["folder"])

        one_task = self.spark.range(1, numPartitions=1)
        for row in one_task.mapInArrow(remove_or_name, "folder string").collect():
            one_task.where("id < 0").selectExpr("''").write.mode("overwrite").text(row.folder)
