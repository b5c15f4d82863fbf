"""What one call into the native module needs: its options as text, its resources and a listener."""

import logging
import os
import re
import sys
import time
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from types import FrameType

from . import _native
from ._errors import MrgraphWarning, ParameterError

Id = str | int
Path = str | os.PathLike[str]

PROGRESS_AFTER_SECONDS = 2
LEAST_MEMORY = 4096


def spelt(options: Mapping[str, object]) -> list[tuple[str, str]]:
    """Each value as the command would be given it."""

    def text(value: object) -> str:
        if isinstance(value, bool):
            return str(value).lower()
        return os.fsdecode(value) if isinstance(value, bytes | os.PathLike) else str(value)

    def each(value: object) -> Iterable[object]:
        return (
            value if isinstance(value, Iterable) and not isinstance(value, str | bytes) else [value]
        )

    given = (
        (name, value) for name, value in options.items() if value is not None and value is not False
    )
    return [(name.rstrip("_"), text(one)) for name, value in given for one in each(value)]


def in_bytes(size: int | str) -> int:
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?(?:([KMGT])I?)?B?", str(size).upper())
    count = int(float(match[1]) * 1024 ** " KMGT".index(match[2] or " ")) if match else 0
    if not LEAST_MEMORY <= count < 2**63:
        raise ParameterError("`memory` must be a size of at least 4K, such as '512M' or '4G'")
    return count


def caller_level() -> int:
    """How far up the stack the user's own code is, as `warnings.warn` counts."""
    frame: FrameType | None = sys._getframe(1)
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "mrgraph":
        frame, level = frame.f_back, level + 1
    return level


class Listener:
    def __init__(self, shows_progress: bool) -> None:
        self.notes: list[str] = []
        self.shows_progress = shows_progress
        self.next_time = time.monotonic() + PROGRESS_AFTER_SECONDS
        self.width = 0

    def notice(self, message: str, is_warning: bool) -> None:
        if is_warning:
            warnings.warn(
                message.removeprefix("warning: "), MrgraphWarning, stacklevel=caller_level()
            )
        else:
            self.notes.append(message)
            logging.getLogger("mrgraph").info("%s", message)

    def progress(self, work: str, unit: str, done: int, total: int | None) -> None:
        if self.shows_progress and time.monotonic() >= self.next_time:
            self.next_time = time.monotonic() + 0.2
            self.show(f"{work}: {done:,}{f' of {total:,}' if total else ''} {unit}")

    def show(self, line: str) -> None:
        print(f"\r{line:{self.width}}", end="" if line else "\r", file=sys.stderr, flush=True)
        self.width = len(line)


@dataclass(frozen=True)
class Resources:
    memory: int | str | None = None
    threads: int | None = None
    scratch: Path | None = None
    progress: bool | None = None

    @contextmanager
    def work(self) -> Iterator[tuple[_native.Work, list[str]]]:
        """Also gives the list in which the work's notes are gathered."""
        if self.threads is not None and self.threads < 1:
            raise ParameterError("`threads` must be at least 1")
        is_watched = sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)
        listener = Listener(is_watched if self.progress is None else self.progress)
        memory = None if self.memory is None else in_bytes(self.memory)
        try:
            yield _native.Work(memory, self.threads, self.scratch, listener), listener.notes
        finally:
            if listener.width:
                listener.show("")
