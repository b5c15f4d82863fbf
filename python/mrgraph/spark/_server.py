"""Serves the requests of a job's script. `src/cli/spark/driver.rs` is the other end.

A request is its length, and then a folder and some words, with zero bytes between them. A reply is
pieces of output, each behind its stream's number and its length, and last a zero and the status.
"""

from __future__ import annotations

import os
import select
import socket
import struct
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path

from ._failures import Refusal, cause_of
from ._session import Session

PATIENCE = 0.1
LONGEST_SOCKET_PATH = 100


class Reply:
    def __init__(self, connection: socket.socket, folder: str) -> None:
        self.connection = connection
        self.folder = folder
        """Where the request was made."""

    def out(self, text: bytes) -> None:
        self.connection.sendall(struct.pack(">BI", 1, len(text)) + text)

    def err(self, text: bytes) -> None:
        self.connection.sendall(struct.pack(">BI", 2, len(text)) + text)


Handler = Callable[[Sequence[str], Reply], "int | None"]


def listen(path: Path) -> socket.socket:
    """The socket appears only once it takes requests."""
    listener, early = socket.socket(socket.AF_UNIX), path.with_name("early")
    if len(os.fsencode(early)) <= LONGEST_SOCKET_PATH:
        listener.bind(str(early))
    else:
        here = os.getcwd()
        try:
            os.chdir(early.parent)
            listener.bind(early.name)
        finally:
            os.chdir(here)
    listener.listen()
    early.rename(path)
    return listener


def is_readable(end: socket.socket, seconds: float) -> bool:
    watcher = select.poll()
    watcher.register(end, select.POLLIN)
    return bool(watcher.poll(1000 * seconds))


class Server:
    """A thread does the work, so that the caller's own can heed Ctrl-C and cancel it."""

    def __init__(self, session: Session, handlers: Mapping[str, Handler]) -> None:
        self.session, self.handlers = session, handlers
        self.failure: Exception | None = None
        """What Spark last raised."""

    def serve(self, listener: socket.socket, is_wanted: Callable[[], bool]) -> None:
        def is_awaited() -> bool:
            """The script makes one request at a time, so a new one means that it has given up."""
            return is_wanted() and not is_readable(listener, 0)

        with ThreadPoolExecutor(1, initializer=self.session.adopt_thread) as worker:
            while is_wanted():
                if is_readable(listener, PATIENCE):
                    with listener.accept()[0] as connection:
                        work = worker.submit(self._answer, connection)
                        self._watch(work, connection, is_awaited)

    def _watch(
        self, work: Future[None], connection: socket.socket, is_wanted: Callable[[], bool]
    ) -> None:
        def has_hung_up() -> bool:
            return is_readable(connection, 0) and not connection.recv(1, socket.MSG_PEEK)

        try:
            with suppress(OSError):
                while not wait([work], PATIENCE).done and is_wanted() and not has_hung_up():
                    pass
        finally:
            if not work.done():
                self._cancel(work, connection)

    def _cancel(self, work: Future[None], connection: socket.socket) -> None:
        with suppress(OSError):
            connection.shutdown(socket.SHUT_RDWR)
        # The work may be between two of Spark's jobs.
        while not wait([work], PATIENCE).done:
            with suppress(Exception):
                self.session.cancel()
        # The executors learn of it a moment later.
        time.sleep(5 * PATIENCE)

    def _answer(self, connection: socket.socket) -> None:
        with suppress(OSError, struct.error), connection.makefile("rb") as request:
            (length,) = struct.unpack(">I", request.read(4))
            folder, verb, *words = map(os.fsdecode, request.read(length).split(b"\0"))
            reply = Reply(connection, folder)
            try:
                status = self.handlers[verb](words, reply) or 0
            except Refusal as refusal:
                reply.err(os.fsencode(f"mrgraph: {refusal}"))
                status = refusal.status
            except Exception as error:  # noqa: BLE001
                self.failure, status = error, 1
                reply.err(cause_of(error).encode(errors="replace"))
            connection.sendall(struct.pack(">BI", 0, status))
