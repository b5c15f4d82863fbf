"""The Python package, from a frame to frames, against NetworKit, igraph and rustworkx."""

import json
from pathlib import Path

import agree
from frame_peers import NAMES
from measure import once, quote
from report import Ratio, at_least, table
from setting import Bench

PEERS = ["networkit", "igraph", "rustworkx"]
CAP = "ulimit -v 20000000; timeout 600"


def frames(bench: Bench) -> None:
    """Each library runs once and is checked. The fastest then takes further turns with mrgraph."""

    def seconds(library: str, output: Path) -> dict[str, float]:
        command = bench.python(library, more=bench.source, script="frame_peers.py")
        once(f"{CAP} {command.replace('{}', quote(output))}")
        parts: dict[str, float] = json.loads(output.read_text())
        return parts | {"all": sum(parts.values())}

    ours, theirs = [seconds("mrgraph", bench.ours)], {}
    for peer in PEERS:
        theirs[peer] = [seconds(peer, bench.theirs)]
        for name in NAMES:
            paths = Path(f"{bench.ours}.{name}"), Path(f"{bench.theirs}.{name}")
            if name == "pagerank":
                agree.in_sum(*paths, 1e-4)
            else:
                (agree.partition if "components" in name else agree.numbers)(*paths)
    fastest = min(PEERS, key=lambda peer: theirs[peer][0]["all"])
    for _ in range(bench.runs - 1):
        ours.append(seconds("mrgraph", bench.ours))
        theirs[fastest].append(seconds(fastest, bench.theirs))
    rows = []
    for part, target in [("all", 5), ("load", None), *((name, 1) for name in NAMES)]:
        best = {peer: runs[0][part] for peer, runs in theirs.items()}
        peer = min(best, key=best.__getitem__)
        ratio = Ratio(
            [its[part] / mine[part] for its, mine in zip(theirs[peer], ours, strict=False)]
        )
        median = Ratio([run[part] for run in ours]).median
        rows.append([part, peer, f"{median:.2f}", str(ratio), at_least(ratio.median, target)])
    table("From a frame", ["Part", "Fastest peer", "Our s", "Faster by", "Target"], rows)
