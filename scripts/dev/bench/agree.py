"""Checks that a peer's answer is ours. A peer may print more ids, or leave out empty rows."""

from pathlib import Path

import numpy as np
import polars as pl


def rows(path: Path) -> pl.DataFrame:
    table = pl.read_csv(path, separator="\t", has_header=False, infer_schema=False, quote_char=None)
    return table.select(node=pl.nth(0), value=pl.nth(1)).drop_nulls()


def paired(ours: Path, theirs: Path) -> pl.DataFrame:
    mine = rows(ours)
    both = mine.join(rows(theirs), on="node", suffix="_theirs")
    require(0 < len(mine) == len(both), ours, theirs)
    return both


def require(is_agreed: bool, ours: Path, theirs: Path) -> None:
    if not is_agreed:
        raise SystemExit(f"{ours} and {theirs} disagree")


def numbers(ours: Path, theirs: Path) -> None:
    both = paired(ours, theirs)
    mine, other = (both[name].cast(pl.Float64).to_numpy() for name in ("value", "value_theirs"))
    # The graph crate's "no path" is the largest 32-bit float.
    other = np.where(other > 1e38, np.inf, other)
    require(np.allclose(mine, other, rtol=1e-9, atol=0), ours, theirs)


def in_sum(ours: Path, theirs: Path, tolerance: float) -> None:
    """Each column's differences add up to no more than the tolerance."""
    mine, other = (
        pl.read_csv(path, separator="\t", has_header=False, infer_schema=False)
        .cast(pl.Float64)
        .to_numpy()
        for path in (ours, theirs)
    )
    differences = mine[mine[:, 0].argsort()] - other[other[:, 0].argsort()]
    require(bool((np.abs(differences).sum(0) <= tolerance).all()), ours, theirs)


def text(ours: Path, theirs: Path) -> None:
    both = paired(ours, theirs)
    is_same = both["value"].equals(both["value_theirs"]) and len(both) == len(rows(theirs))
    require(is_same, ours, theirs)


def partition(ours: Path, theirs: Path) -> None:
    labels = paired(ours, theirs).select("value", "value_theirs").unique()
    require(
        labels["value"].n_unique() == labels["value_theirs"].n_unique() == len(labels), ours, theirs
    )


def same_bytes(ours: Path, theirs: Path) -> None:
    require(ours.read_bytes() == theirs.read_bytes(), ours, theirs)
