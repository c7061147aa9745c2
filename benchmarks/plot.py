"""The headline ratios as a picture."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

_COLOURS = ["#1f5fa8", "#8fb8de", "#e0a040"]


def plot_ratios(rows: list[Any], settings: list[str], path: str) -> None:
    figure = Figure(figsize=(8.5, 0.5 * len(rows) + 1.2), layout="constrained")
    axes, places = figure.subplots(), np.arange(len(rows))
    for k, (setting, colour) in enumerate(zip([None, *settings], _COLOURS, strict=True)):
        ratios = np.array([row.ratio(setting) or 1 for row in rows])
        bars = axes.barh(
            places + 0.27 * (k - 1),
            ratios - 1,
            0.27,
            left=1,
            color=colour,
            label=setting or "all threads",
        )
        axes.bar_label(bars, [f"{ratio:.1f}×" for ratio in ratios], padding=2, fontsize=7)
    axes.set_yticks(
        places, [f"{row.benchmark.title}\nagainst {row.peer}" for row in rows], fontsize=8
    )
    axes.set_xscale("log")
    ticks = [1, 2, 5, 10, 20]
    axes.set_xticks(ticks, [f"{tick}×" for tick in ticks])
    axes.minorticks_off()
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set_xlabel("the best peer's time over rowreduce's")
    axes.invert_yaxis()
    axes.margins(x=0.08, y=0.01)
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper right", ncols=3, frameon=False)
    figure.savefig(path, dpi=110)
