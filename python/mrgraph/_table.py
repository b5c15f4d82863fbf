"""The result of a job."""

import html
from collections.abc import Iterator
from typing import Any

from . import _native

ROWS_SHOWN = 10
LONGEST_SHOWN = 60


class Table:
    """The rows that the command prints, in the same order, with typed columns and no rounding.

    pandas, Polars, pyarrow and DuckDB take it through Arrow. `table["rank"]` is a column as a
    list, and iterating gives each row as a tuple.
    """

    def __init__(self, native: _native.Table, notes: list[str]) -> None:
        self._native = native
        self.columns: list[str] = native.names()
        """The names of the columns, which are those of the CSV header."""
        self.figures: dict[str, float] = dict(native.figures)
        """What the job found besides its rows, such as `rounds` and `modularity`."""
        self.notes = notes
        """What the command would have noted on standard error."""

    def __len__(self) -> int:
        return len(self._native)

    def __getitem__(self, column: str) -> list[Any]:
        if column not in self.columns:
            raise KeyError(f"there is no column {column!r}, only {self.columns}")
        return self._native.values(self.columns.index(column), len(self))

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        return self._first_rows(len(self))

    def __arrow_c_stream__(self, requested_schema: object | None = None) -> object:
        return self._native.stream()

    def to_polars(self) -> Any:
        """The rows as a Polars `DataFrame`."""
        import polars

        return polars.DataFrame(self)

    def to_pandas(self) -> Any:
        """The rows as a pandas `DataFrame`, which has the figures in its `attrs`."""
        import pandas

        try:
            import pyarrow
        except ImportError:
            frame = pandas.DataFrame({column: self[column] for column in self.columns})
        else:
            table = pyarrow.table(self)
            frame = table.to_pandas()
            # pyarrow would make a NumPy array of each list.
            for field in table.schema:
                if pyarrow.types.is_large_list(field.type):
                    frame[field.name] = pandas.Series(self[field.name], dtype=object)
        frame.attrs.update(self.figures)
        return frame

    def _first_rows(self, most: int) -> Iterator[tuple[Any, ...]]:
        columns = (self._native.values(column, most) for column in range(len(self.columns)))
        return zip(*columns, strict=True)

    def _shown(self) -> tuple[list[list[str]], str]:
        """The header and the first rows as text, and a caption."""

        def text(value: object) -> str:
            whole = f"{value:.10g}" if isinstance(value, float) else str(value)
            return whole if len(whole) <= LONGEST_SHOWN else whole[:LONGEST_SHOWN] + "…"

        rows = [[text(value) for value in row] for row in self._first_rows(ROWS_SHOWN)]
        figures = "".join(f"; {name} {text(value)}" for name, value in self.figures.items())
        return [self.columns, *rows], f"{len(self):,} row{'s' * (len(self) != 1)}{figures}"

    def __repr__(self) -> str:
        rows, caption = self._shown()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
        return "\n".join([*lines, f"({caption})"])

    def _repr_html_(self) -> str:
        def line(row: list[str], tag: str) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row) + "</tr>"

        (header, *rows), caption = self._shown()
        body = "".join(line(row, "td") for row in rows)
        return f"<table><thead>{line(header, 'th')}</thead><tbody>{body}</tbody></table><small>{html.escape(caption)}</small>"
