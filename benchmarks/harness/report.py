"""The comparisons as Markdown tables and as data for JSON."""

from dataclasses import asdict
from typing import Any

from .cases import TOLERANCE
from .comparison import Comparison
from .markdown import number, table, verdict
from .samples import Series

PARALLEL_TARGET, SPEED_UP_TARGET, OUTSIDE_TARGET, MEMORY_TARGET = 1, 1.7, 1, 1.5


def headline_row(comparison: Comparison, one: Series) -> list[str]:
    peer = comparison.fastest_peer(one.layout.cores)
    ratio = comparison.ratio(one)
    target = comparison.case.target if one.layout.cores == 1 else PARALLEL_TARGET
    return [
        comparison.case.title,
        str(one.layout),
        f"{one.seconds:.3f}" if comparison.counts(one) else "**failed**",
        f"{peer.solver}, {peer.layout}" if peer else "",
        f"{peer.seconds:.3f}" if peer else "",
        number(ratio),
        f"{target:g}" + ("" if ratio is None else f" {verdict(ratio <= target)}"),
    ]


def speed_up_row(comparison: Comparison, one: Series) -> list[str]:
    speed_up = comparison.speed_up(one)
    target = ""
    if speed_up is not None and one.layout.cores == 2:
        target = f"{SPEED_UP_TARGET} {verdict(speed_up >= SPEED_UP_TARGET)}"
    machine = number(comparison.machine_speed_up(one))
    return [comparison.case.title, str(one.layout), number(speed_up), target, machine]


def overhead_row(comparison: Comparison, one: Series) -> list[str]:
    def judged(ratio: float | None, target: float) -> str:
        return "" if ratio is None else f"{number(ratio)} {verdict(ratio <= target)}"

    return [
        comparison.case.title,
        str(one.layout),
        f"{one.median(lambda sample: sample.outside_solver):.3f}",
        judged(comparison.outside_ratio(one), OUTSIDE_TARGET),
        f"{one.memory_mb:.0f}",
        judged(comparison.memory_ratio(one), MEMORY_TARGET),
    ]


def detail_row(comparison: Comparison, one: Series) -> list[str]:
    if one.failure:
        return [one.solver, str(one.layout), "**failed**", *[""] * 6]
    return [
        one.solver,
        str(one.layout),
        f"{one.seconds:.3f}",
        f"{one.median(lambda sample: sample.setup):.3f}",
        f"{one.median(lambda sample: sample.solve):.3f}",
        f"{one.iterations:g}",
        f"{one.residual:.1e}" + ("" if comparison.counts(one) else " **too large**"),
        f"{one.memory_mb:.0f}",
        str(len(one.samples)),
    ]


def details(comparison: Comparison) -> list[str]:
    header = "solver|on|total (s)|set-up (s)|solve (s)|iterations|residual|memory (MB)|runs"
    sizes = [f"{one.samples[0].unknowns:,} unknowns." for one in comparison.series if one.samples]
    parts = [f"### {comparison.case.title}", *sizes[:1]]
    parts.append(table(header.split("|"), [detail_row(comparison, s) for s in comparison.series]))
    if comparison.accepted_residual > TOLERANCE:
        parts.append(
            f"No peer reaches {TOLERANCE:g} here: residuals up to "
            f"{comparison.accepted_residual:.1e} count for all."
        )
    return parts + [f"Left out: {peer}. {why}" for peer, why in comparison.case.left_out.items()]


def comparison_markdown(comparisons: list[Comparison]) -> list[str]:
    ours = [(comparison, one) for comparison in comparisons for one in comparison.tessera()]
    parts = [
        "## Set-up plus solve",
        f"Medians, to a true relative residual of {TOLERANCE:g}.",
        table(
            ["case", "on", "Tessera (s)", "fastest peer", "peer (s)", "ratio", "target"],
            [headline_row(*pair) for pair in ours],
        ),
    ]
    if rows := [speed_up_row(c, one) for c, one in ours if c.speed_up(one) is not None]:
        header = ["case", "on", "speed-up", "target", "of independent runs side by side"]
        parts += ["## Speed-up over one core", table(header, rows)]
    header = ["case", "on", "other seconds", f"over the peer's time (target {OUTSIDE_TARGET})"]
    header += ["memory (MB)", f"over the peer's (target {MEMORY_TARGET})"]
    parts += [
        "## Time outside the solver, and memory",
        table(header, [overhead_row(c, one) for c, one in ours if one.samples]),
        "## Every solver",
    ]
    return parts + [part for comparison in comparisons for part in details(comparison)]


def comparison_data(comparison: Comparison) -> dict[str, Any]:
    def series_data(one: Series) -> dict[str, Any]:
        data = {**asdict(one), "median_seconds": one.seconds if comparison.counts(one) else None}
        if one in comparison.tessera():
            data["ratio"] = comparison.ratio(one)
            data["speed_up"] = comparison.speed_up(one)
            data["machine_speed_up"] = comparison.machine_speed_up(one)
            data["assembly_ratio"] = comparison.outside_ratio(one)
            data["memory_ratio"] = comparison.memory_ratio(one)
        return data

    return {
        **asdict(comparison.case),
        "accepted_residual": comparison.accepted_residual,
        "series": [series_data(one) for one in comparison.series],
    }
