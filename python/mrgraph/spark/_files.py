"""`hadoop fs` inside the driver's own JVM, so that the scripts serve both engines alike."""

from __future__ import annotations

import os
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ._server import Reply
from ._session import Classic


def run_fs(session: Classic, words: Sequence[str], reply: Reply, pipe: Path) -> int:
    """What it prints comes through a named pipe, since py4j would take long over much of it."""
    java, words = session.jvm.java, list(words)
    settings = session.jvm.org.apache.hadoop.conf.Configuration(session.settings)
    while words[0] == "-D":
        settings.set(*words[1].split("=", 1))
        # A file system that is open already would keep its own settings.
        settings.set(
            f"fs.{session.file(words[-1])[1].toUri().getScheme()}.impl.disable.cache", "true"
        )
        del words[:2]
    if words[0] == "-put":
        words[1] = Path(reply.folder, words[1]).as_uri()

    def pass_on() -> None:
        with suppress(OSError), pipe.open("rb", buffering=0) as printed:
            while piece := printed.read(1 << 20):
                reply.out(piece)

    os.mkfifo(pipe)
    passing = threading.Thread(target=pass_on, daemon=True)
    passing.start()
    out = java.io.PrintStream(java.io.FileOutputStream(str(pipe)), False, "UTF-8")
    log, usual = java.io.ByteArrayOutputStream(), (java.lang.System.out, java.lang.System.err)
    arguments = session.context._gateway.new_array(java.lang.String, len(words))
    for at, word in enumerate(words):
        arguments[at] = word
    try:
        java.lang.System.setOut(out)
        java.lang.System.setErr(java.io.PrintStream(log, True, "UTF-8"))
        with session.interruptible():
            status = session.jvm.org.apache.hadoop.fs.FsShell(settings).run(arguments)
    finally:
        java.lang.System.setOut(usual[0])
        java.lang.System.setErr(usual[1])
        out.close()
        passing.join()
        pipe.unlink()
    reply.err(bytes(log.toByteArray()))
    return int(status != 0)
