"""Generates the benchmark's graphs, once, into a folder."""

import hashlib
from collections.abc import Callable
from pathlib import Path

import numpy as np
import polars as pl

EDGES_A_NODE = 16
QUADRANTS = (0.57, 0.19, 0.19)


def rmat(scale: int) -> pl.DataFrame:
    """R-MAT with permuted ids and weights from 1 to 255."""
    random = np.random.default_rng(scale)
    count = EDGES_A_NODE << scale
    a, ab, abc = np.cumsum(QUADRANTS)
    source = np.zeros(count, dtype=np.uint32)
    target = np.zeros(count, dtype=np.uint32)
    for _ in range(scale):
        draw = random.random(count, dtype=np.float32)
        source = source << 1 | (draw >= ab)
        target = target << 1 | ((draw >= a) & (draw < ab) | (draw >= abc))
    ids = random.permutation(1 << scale)
    return pl.DataFrame({"s": ids[source], "t": ids[target], "w": random.integers(1, 256, count)})


def grid(side: int) -> pl.DataFrame:
    """A road network: each node has an edge to each of its four neighbours."""
    ids = np.arange(side * side).reshape(side, side)
    first = np.concatenate([ids[:, :-1].ravel(), ids[:-1, :].ravel()])
    second = np.concatenate([ids[:, 1:].ravel(), ids[1:, :].ravel()])
    weights = np.random.default_rng(side).integers(1, 256, 2 * len(first))
    both_ways = {"s": np.concatenate([first, second]), "t": np.concatenate([second, first])}
    return pl.DataFrame({**both_ways, "w": weights}).sort("s", "t")


def planted(scale: int) -> pl.DataFrame:
    """Groups of 256 nodes, within which seven edges in ten stay."""
    random, nodes = np.random.default_rng(scale), 1 << scale
    source, far = random.integers(0, nodes, (2, EDGES_A_NODE * nodes))
    target = np.where(random.random(len(source)) < 0.7, source // 256 * 256 + far % 256, far)
    ids = random.permutation(nodes)
    return pl.DataFrame({"s": ids[source], "t": ids[target], "w": 1})


def with_text_ids(edges: pl.DataFrame) -> pl.DataFrame:
    """The same graph with ids of 30 bytes, which are a prefix and a number."""
    return edges.with_columns(
        ("https://example.org/u/" + pl.col(end).cast(pl.String).str.zfill(8)).alias(end)
        for end in "st"
    )


def with_random_ids(edges: pl.DataFrame) -> pl.DataFrame:
    """The same graph with ids of 30 bytes that have no prefix in common."""
    count = int(edges.select(pl.max_horizontal("s", "t").max()).item()) + 1
    ids = pl.Series([hashlib.sha256(b"%d" % node).hexdigest()[:30] for node in range(count)])
    return edges.with_columns(ids.gather(edges[end]).alias(end) for end in "st")


def web(sites: int, hashed: bool) -> pl.DataFrame:
    """Sites of 500 pages with 10 links each, of which nine in ten stay within the site.

    With `hashed`, each URL follows a hash of itself, so ranges of ids are partitions by hash.
    """
    random, pages = np.random.default_rng(sites), 500
    source = np.repeat(np.arange(sites * pages), 10)
    near = source // pages * pages + random.integers(0, pages, len(source))
    far = random.integers(0, sites * pages, len(source))
    edges = pl.DataFrame({"s": source, "t": np.where(random.random(len(source)) < 0.9, near, far)})

    def url(end: str) -> pl.Expr:
        text = pl.format("https://site{}.example.org/{}", pl.col(end) // pages, pl.col(end) % pages)
        return (pl.format("{}/{}", text.hash() % 10**6, text) if hashed else text).alias(end)

    return edges.select(url("s"), url("t"))


class Graphs:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        folder.mkdir(parents=True, exist_ok=True)

    def file(self, name: str, make: Callable[[], pl.DataFrame], separator: str = "\t") -> Path:
        path = self.folder / name
        if not path.exists():
            partial = path.with_suffix(".partial")
            make().write_csv(partial, separator=separator, include_header=path.suffix == ".csv")
            partial.rename(path)
        return path

    def rmat(self, scale: int) -> Path:
        return self.file(f"rmat{scale}.tsv", lambda: rmat(scale))

    def planted(self, scale: int) -> Path:
        return self.file(f"planted{scale}.tsv", lambda: planted(scale))

    def acyclic(self, scale: int) -> Path:
        """R-MAT with each edge turned towards its higher id, and without loops."""
        turned = {"s": pl.min_horizontal("s", "t"), "t": pl.max_horizontal("s", "t")}
        return self.file(
            f"rmat{scale}-acyclic.tsv",
            lambda: rmat(scale).with_columns(**turned).filter(pl.col("s") < pl.col("t")),
        )

    def text_ids(self, scale: int) -> Path:
        return self.file(f"rmat{scale}-text.tsv", lambda: with_text_ids(rmat(scale)))

    def random_ids(self, scale: int) -> Path:
        return self.file(f"rmat{scale}-random.tsv", lambda: with_random_ids(rmat(scale)))

    def sparse_ids(self, scale: int) -> Path:
        """The same graph with ids that are spread over 64 bits."""
        spread = pl.col("s", "t").hash()
        return self.file(f"rmat{scale}-sparse.tsv", lambda: rmat(scale).with_columns(spread))

    def csv(self, scale: int) -> Path:
        names = {"s": "source", "t": "target", "w": "weight"}
        return self.file(f"rmat{scale}.csv", lambda: rmat(scale).rename(names), ",")

    def parquet(self, scale: int) -> Path:
        path = self.folder / f"rmat{scale}.parquet"
        if not path.exists():
            pl.read_csv(self.csv(scale)).write_parquet(
                path.with_suffix(".partial"), compression="snappy"
            )
            path.with_suffix(".partial").rename(path)
        return path

    def web(self, hashed: bool) -> Path:
        return self.file(f"web{'-hashed' * hashed}.tsv", lambda: web(1000, hashed))

    def spaced(self, scale: int, columns: str) -> Path:
        """The copy that the graph crate wants: spaces, and no unused column."""
        return self.file(f"rmat{scale}-{columns}.el", lambda: rmat(scale).select(*columns), " ")

    def grid(self, side: int) -> Path:
        return self.file(f"grid{side}.tsv", lambda: grid(side))

    def ten_edges(self) -> Path:
        return self.file("ten.tsv", lambda: rmat(4).head(10))
