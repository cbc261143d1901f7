"""The comparisons as Markdown tables and as data for JSON."""

from dataclasses import asdict
from typing import Any

from .cases import TOLERANCE
from .comparison import Comparison
from .markdown import number, table, verdict
from .samples import Series

SPEED_UP_TARGET = 1.7


def headline_row(comparison: Comparison, one: Series) -> list[str]:
    peer = comparison.fastest_peer(one.layout.cores)
    ratio, target = comparison.ratio(one), comparison.case.target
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


def assembly_row(comparison: Comparison, one: Series) -> list[str]:
    ratio = comparison.assembly_ratio(one)
    has_target = ratio is not None and comparison.case.dimension == 2
    return [
        comparison.case.title,
        str(one.layout),
        f"{one.median(lambda sample: sample.mesh_and_assembly):.3f}",
        number(ratio),
        f"1 {verdict((ratio or 0) <= 1)}" if has_target else "",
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
            f"No solver reaches {TOLERANCE:g} here: residuals up to "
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
    parts += [
        "## Mesh and assembly",
        table(
            ["case", "on", "seconds", "over the fastest peer's set-up plus solve", "target"],
            [assembly_row(comparison, one) for comparison, one in ours if one.samples],
        ),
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
            data["assembly_ratio"] = comparison.assembly_ratio(one)
        return data

    return {
        **asdict(comparison.case),
        "accepted_residual": comparison.accepted_residual,
        "series": [series_data(one) for one in comparison.series],
    }
