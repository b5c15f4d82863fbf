"""Tables in Markdown, and the charts."""

import statistics
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Ratio:
    """Of each pair of runs. It prints as the median, with the lowest and the highest."""

    pairs: list[float]

    @property
    def median(self) -> float:
        return statistics.median(self.pairs)

    def __str__(self) -> str:
        digits = 2 if self.median < 10 else 1
        low, high = min(self.pairs), max(self.pairs)
        return f"{self.median:.{digits}f}× ({low:.{digits}f}–{high:.{digits}f})"


def table(title: str, header: list[str], rows: list[list[str]]) -> None:
    print(f"\n## {title}\n")
    for row in [header, ["---"] * len(header), *rows]:
        print(f"| {' | '.join(row)} |", flush=True)


def at_least(ratio: float, target: float | None) -> str:
    if target is None:
        return ""
    return f"{target:g}×" if ratio >= target else f"{target:g}×, **missed**"


def at_most(value: float, target: float, unit: str = "×") -> str:
    return f"{target:g}{unit}" if value <= target else f"{target:g}{unit}, **missed**"


def chart(speedups: dict[str, float], path: Path) -> None:
    import matplotlib.pyplot as plt

    plt.rcParams["svg.fonttype"] = "none"
    figure, axes = plt.subplots(figsize=(8, 0.32 * len(speedups) + 0.9), layout="constrained")
    bars = axes.barh(list(speedups), list(speedups.values()), color="#35618f")
    axes.bar_label(bars, fmt="%.1f×", padding=3)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.invert_yaxis()
    axes.set_xlabel("The peer's time over mrgraph's")
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def memory_chart(jobs: dict[str, dict[str, dict[int, float]]], path: Path) -> None:
    """A panel for each job, with each program's seconds by its budget in MB."""
    import matplotlib.pyplot as plt
    from matplotlib.ticker import NullLocator, StrMethodFormatter

    plt.rcParams["svg.fonttype"] = "none"
    figure = plt.figure(figsize=(8, 3.4), layout="constrained")
    for at, (job, programs) in enumerate(jobs.items()):
        axes = figure.add_subplot(1, len(jobs), at + 1)
        for (name, seconds), colour in zip(programs.items(), ["#35618f", "#c47a1d"], strict=True):
            axes.loglog(list(seconds), list(seconds.values()), "o-", label=name, color=colour)
        budgets = list(programs["mrgraph"])
        axes.set_xticks(budgets, [str(budget) for budget in budgets])
        axes.set_yticks([0.5, 1, 2, 5, 10, 20, 50])
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axes.xaxis.set_minor_locator(NullLocator())
        axes.yaxis.set_minor_locator(NullLocator())
        axes.set(title=job, xlabel="Memory limit, MB", ylabel="Seconds")
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(frameon=False)
    figure.savefig(path, metadata={"Date": None, "Creator": None})
