"""Times whole commands."""

import re
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from report import Ratio

# A child's peak memory starts at its parent's, so a small process has to stand between.
METER = """
import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.call(["bash", "-o", "pipefail", "-c", sys.argv[1]])
seconds = time.perf_counter() - start
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(status, seconds, peak / (2**20 if sys.platform == "darwin" else 2**10))
"""


@dataclass
class Timing:
    seconds: float
    megabytes: float
    """The peak of the command's largest process."""
    log: str

    def step_seconds(self, opening: str = "") -> list[float]:
        steps = re.findall(rf"^step \d+\b:? {opening}.*\(([\d.]+) s\)$", self.log, re.MULTILINE)
        return [float(seconds) for seconds in steps]

    def counter(self, name: str) -> list[int]:
        """Its value in each step that reports it, under `--counters`."""
        return [int(value) for value in re.findall(rf" {name}=(\d+)", self.log)]

    def plan(self) -> str:
        return " ".join(re.findall(r"^step .*? plan (\w+)", self.log, re.MULTILINE))


def quote(path: Path | str) -> str:
    return shlex.quote(str(path))


def once(command: str) -> Timing:
    meter = [sys.executable, "-S", "-c", METER, command]
    done = subprocess.run(meter, capture_output=True, text=True, check=True)
    status, seconds, megabytes = done.stdout.split()[-3:]
    if status != "0":
        raise SystemExit(f"failed: {command}\n{done.stderr}")
    return Timing(float(seconds), float(megabytes), done.stderr)


@dataclass
class Runs:
    """One command's runs, in the order of the turns."""

    timings: list[Timing]

    @property
    def median(self) -> Timing:
        return sorted(self.timings, key=lambda timing: timing.seconds)[(len(self.timings) - 1) // 2]

    @property
    def seconds(self) -> float:
        return self.median.seconds

    def over(
        self, other: "Runs", measure: Callable[[Timing], float] = lambda run: run.seconds
    ) -> Ratio:
        """Each run over the other command's run of the same turn."""
        pairs = zip(self.timings, other.timings, strict=True)
        return Ratio([measure(mine) / measure(theirs) for mine, theirs in pairs])


def in_turn(commands: Mapping[str, str], runs: int) -> dict[str, Runs]:
    """Taking turns spreads a noisy machine's moods over all the commands."""
    print(time.strftime("%X"), *commands, sep=" | ", file=sys.stderr)
    all_runs = {name: Runs([]) for name in commands}
    for _ in range(runs):
        for name, command in commands.items():
            all_runs[name].timings.append(once(command))
    return all_runs


def bytes_shuffled(command: str) -> int:
    """Runs the command once more, with a `sort` that counts its input."""
    with tempfile.TemporaryDirectory() as folder:
        counting = Path(folder, "sort")
        counts = quote(Path(folder, "counts"))
        counting.write_text(f'#!/bin/sh\ndd bs=1048576 2>>{counts} | PATH=${{PATH#*:}} sort "$@"\n')
        counting.chmod(0o755)
        once(f"PATH={quote(folder)}:$PATH {command}")
        sizes = re.findall(r"^(\d+) bytes", Path(folder, "counts").read_text(), re.MULTILINE)
        return sum(map(int, sizes))
