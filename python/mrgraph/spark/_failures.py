"""Why a request failed, in one line."""

from __future__ import annotations

import re


class Refusal(Exception):
    """A message of mrgraph's own, with the exit status that goes with it."""

    def __init__(self, message: str, status: int = 1) -> None:
        super().__init__(message)
        self.status = status


def cause_of(error: BaseException) -> str:
    """The line that says most, of an exception that may hold traces of both Java and Python."""
    text = str(error)
    ours = re.findall(r"^RuntimeError: mrgraph: (.*)", text, re.MULTILINE)
    missing = re.findall(r"^(?:ModuleNotFound|Import)Error: .*", text, re.MULTILINE)
    if ours:
        return str(ours[-1])
    if missing:
        return f"{missing[-1]}; the executors' Python needs pyarrow and pandas"
    thrown = r"^(?:Caused by: |: )?(?:[\w$]+\.)*(\w+(?:Error|Exception)\b.*)"
    causes = re.findall(thrown, text, re.MULTILINE)
    cause = causes[-1] if causes else text.strip().partition("\n")[0] or repr(error)
    file = re.search(r"while reading (?:\w+ )?file (\S+?)\.?(?:\s|$)", text)
    return f"cannot read {file[1]}: {cause}" if file else f"Spark failed: {cause}"
