"""A panel of bars for each case."""

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from .comparison import TESSERA, Comparison

# Longer bars are cut at this multiple of the leaders' times, and keep their labels.
LONGEST_BAR = 4


def draw_case(axes: Any, comparison: Comparison) -> None:
    axes.set_title(comparison.case.title, loc="left", fontsize=11)
    shown = [one for one in comparison.series if comparison.counts(one)]
    if not shown:
        axes.set_axis_off()
        return
    shown.sort(key=lambda one: (one.layout.cores, one.seconds))
    peer = comparison.fastest_peer(shown[0].layout.cores)
    leaders = [one.seconds for one in shown if one.solver == TESSERA or one is peer]
    limit = LONGEST_BAR * max(leaders, default=shown[0].seconds)
    bars = axes.barh(
        [f"{one.solver}, {one.layout}" for one in shown],
        [min(one.seconds, limit) for one in shown],
        color=["#0b6fb8" if one.solver == TESSERA else "#a9afb5" for one in shown],
    )
    labels = [f"{one.seconds:.2f}" + (" (cut)" if one.seconds > limit else "") for one in shown]
    axes.bar_label(bars, labels, padding=3, fontsize=8)
    axes.invert_yaxis()
    axes.margins(x=0.2)
    axes.set_xlabel("set-up plus solve (s)", fontsize=9)
    axes.tick_params(labelsize=8)
    axes.spines[["top", "right"]].set_visible(False)


def draw_comparisons(comparisons: list[Comparison], path: Path) -> None:
    columns = min(2, len(comparisons))
    rows = -(-len(comparisons) // columns)
    figure = Figure(figsize=(5.5 * columns, 3 * rows), layout="constrained")
    for index, comparison in enumerate(comparisons):
        draw_case(figure.add_subplot(rows, columns, index + 1), comparison)
    figure.savefig(path, dpi=110)
