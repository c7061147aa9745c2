"""The ratio against the size, for each field."""

from collections import defaultdict
from typing import Any

from matplotlib.figure import Figure

_STYLES = [("#1f5fa8", "o"), ("#d98a1f", "s"), ("#3c8d5a", "^")]
_RATIOS = [0.25, 0.5, 1, 2, 5, 10, 20, 50, 200]


def plot_ratios(rows: list[Any], path: str) -> None:
    panels: dict[str, dict[str, list[tuple[int, float]]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        panel, line, size = row.benchmark.curve
        panels[panel][line].append((size, row.ratio()))
    figure = Figure(figsize=(10, 5.4), layout="constrained")
    grid = figure.subplots(2, -(-len(panels) // 2), sharey=True, squeeze=False)
    for axes, (panel, lines) in zip(grid.flat, panels.items(), strict=False):
        for (line, points), (colour, marker) in zip(lines.items(), _STYLES, strict=False):
            axes.loglog(*zip(*points, strict=True), color=colour, marker=marker, ms=3.5, label=line)
        sizes = [size for points in lines.values() for size, _ in points]
        ticks = [4**k for k in range(1, 8) if 4**k <= 1.1 * max(sizes)]
        axes.set_xticks(ticks, [f"{tick // 1024}k" if tick > 1024 else str(tick) for tick in ticks])
        axes.set_yticks(_RATIOS, [f"{ratio:g}×" for ratio in _RATIOS])
        axes.axhspan(0.01, 1, color="#c0392b", alpha=0.08, linewidth=0)
        axes.axhline(1, color="black", linewidth=0.8)
        axes.minorticks_off()
        axes.set_title(panel, fontsize=10)
        axes.tick_params(labelsize=8)
        axes.spines[["top", "right"]].set_visible(False)
        if axes is grid.flat[0] or len(lines) != 2:
            axes.legend(fontsize=8, frameon=False)
    ratios = [row.ratio() for row in rows]
    grid[0, 0].set_ylim(min(0.2, 0.8 * min(ratios)), 1.3 * max(ratios))
    figure.supxlabel("n: the RREF of an n × 1.2n matrix, or a square float matrix", fontsize=9)
    figure.supylabel("the fastest peer's time over rowreduce's; shaded is a loss", fontsize=9)
    figure.savefig(path, dpi=110)
