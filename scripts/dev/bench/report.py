"""Tables in Markdown, and the chart."""

from pathlib import Path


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
