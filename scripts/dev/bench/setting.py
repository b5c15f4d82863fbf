"""What all parts of the benchmark share: the graphs, the files, and how to call each program."""

import sys
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from graphs import Graphs
from measure import quote

HERE = Path(__file__).parent
PAGERANK = "pagerank --iterations 20"


@dataclass
class Bench:
    folder: Path
    scale: int
    runs: int
    earlier: Path | None
    """The `mrgraph` of an earlier commit."""

    def __post_init__(self) -> None:
        self.graphs = Graphs(self.folder / "graphs")
        self.ours, self.theirs = self.folder / "ours.tsv", self.folder / "theirs.tsv"

    @cached_property
    def edges(self) -> Path:
        return self.graphs.rmat(self.scale)

    @cached_property
    def source(self) -> str:
        with self.edges.open() as lines:
            return lines.readline().split()[0]

    @property
    def sssp(self) -> str:
        return f"sssp --source {self.source}"

    def mrgraph(self, job: str, graph: Path, output: Path | None = None) -> str:
        return f"mrgraph {job} {quote(graph)} -o {quote(output or self.ours)}"

    def before(self, job: str, graph: Path) -> str:
        """Like the other peers' commands, it has `{}` for its output."""
        return f"{quote(self.earlier or '')} {job} {quote(graph)} -o {{}}"

    def crate(self, job: str, columns: str = "st", more: str = "") -> str:
        return f"graph-peer {job} {quote(self.graphs.spaced(self.scale, columns))} {{}} {more}"

    def python(
        self, peer: str, graph: Path | None = None, more: str = "", script: str = "peers.py"
    ) -> str:
        script = f"{quote(sys.executable)} -B {quote(HERE / script)}"
        return f"{script} {peer} {quote(graph or self.edges)} {{}} {more}"

    def to_theirs(self, command: str) -> str:
        return command.replace("{}", quote(self.theirs))


def title(job: str) -> str:
    return f"`{job.split(' --source')[0]}`"
