"""Prints python/mrgraph/_jobs.py, from the options that the installed native module declares.

Run `python scripts/dev/python-jobs.py | ruff format - >FILE` after a job's options change.
"""

import json
import keyword
import textwrap
from typing import Any

from mrgraph import _native

Declared = dict[str, Any]

HEAD = '''"""Each job as a method. scripts/dev/python-jobs.py writes this file."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Literal, TypedDict

from ._table import Table
from ._work import Id, Path
'''
JOBS = """
class Jobs(ABC):
    @abstractmethod
    def _ask(self, job: str, options: Mapping[str, object], top: int | None,
        view: tuple[bool, bool, float | None]) -> Table: ...
"""
TYPES = {"flag": "bool", "id": "Id", "text": "str", "real": "float", "whole": "int"}
# Python has a better type for these than the command line has.
OWN_TYPES = {
    "columns": "str | Sequence[str | int]",
    "prefix": "str | Sequence[str]",
    "nodes": "Path",
    "after": "str | float | date",
}
TOP = {"name": "top", "kind": "whole", "help": "Give only so many of the highest rows."}
VIEW = ["undirected", "reverse", "min_weight"]


def name_of(option: Declared) -> str:
    return str(option["name"]) + "_" * keyword.iskeyword(option["name"])


def type_of(option: Declared) -> str:
    one = (
        OWN_TYPES.get(option["name"]) or TYPES.get(option["kind"]) or f"Literal{option['choices']}"
    )
    return f"{one} | Iterable[{one}]" if option.get("is_repeated") else one


def parameter(option: Declared) -> str:
    default = option.get("default")
    if option["kind"] == "flag":
        return f"{name_of(option)}: bool = False"
    if default is None:
        return f"{name_of(option)}: {type_of(option)} | None = None"
    return f"{name_of(option)}: {type_of(option)} = {default if option['kind'] != 'choice' else repr(default)}"


def method(job: Declared, view: list[Declared]) -> str:
    own, top = job["options"], [TOP] * job["has_top"]
    helps = "\n".join(
        textwrap.fill(
            f"{name_of(option)}: {option['help'].replace('may be repeated', 'may be a list')}",
            100,
            initial_indent=" " * 12,
            subsequent_indent=" " * 16,
        )
        for option in own + top + view
    )
    values = ", ".join(f"{option['name']!r}: {name_of(option)}" for option in own)
    return f'''
    def {job["name"].replace("-", "_")}(self, *, {", ".join(map(parameter, own + top + view))}) -> Table:
        """{job["summary"]}.

        Without options, the columns are {", ".join(f"`{name}`" for name in job["columns"])}.

        Args:
{helps}
        """
        return self._ask({job["name"]!r}, {{{values}}}, {"top" if top else None}, ({", ".join(VIEW)}))
'''


def main() -> None:
    declared = json.loads(_native.declarations())
    print(HEAD, "class ReadOptions(TypedDict, total=False):", sep="\n")
    for option in declared["read"]:
        print(f"    {option['name']}: {type_of(option)}")
    view = [option for option in declared["read"] if option["name"] in VIEW]
    print(JOBS, *(method(job, view) for job in declared["jobs"]))


if __name__ == "__main__":
    main()
