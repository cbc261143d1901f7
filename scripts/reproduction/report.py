"""Writes the comparison for the terminal and as Markdown."""

import textwrap
from collections import Counter
from collections.abc import Iterable

from .tables import SUMMARY_KEYS, Table
from .verdict import Result, Verdict

Comparison = list[tuple[Table, list[Result]]]

LEGEND = (
    "A cell reads paper / measured, or paper / reference / measured. A dash stands for no figure,"
    " and a measured figure in bold is out of tolerance."
)


def figures(results: Iterable[Result]) -> list[str]:
    """The figures that the paper or the reference gives for any of the results."""
    given = {name for r in results for name in r.entry.published | r.entry.reference}
    return [name for name in SUMMARY_KEYS if name in given]


def measured(result: Result, figure: str) -> str:
    if figure not in result.measured:
        return "-"
    value = result.measured[figure]
    if figure == "iterations":
        return str(value)
    return f"{value:#.5g}".rstrip(".").replace("e+0", "e+")


def tally(results: list[Result]) -> str:
    counts = Counter(result.verdict for result in results)
    parts = [f"{verdict.value}: {counts[verdict]}" for verdict in Verdict if counts[verdict]]
    return f"{len(results)} entries. {', '.join(parts)}"


def known_differences(results: list[Result], known: dict[str, str]) -> dict[str, str]:
    used = {result.entry.known for result in results if result.verdict is Verdict.DIFFERS}
    return {key: text for key, text in known.items() if key in used}


def aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows)]
    return [
        "  ".join([*(cell.rjust(width) for cell, width in zip(row[:-1], widths)), row[-1]]).rstrip()
        for row in rows
    ]


def terminal_rows(result: Result, names: list[str]) -> list[list[str]]:
    """A line for each figure. The first also holds the entry's labels and verdict."""
    entry = result.entry
    labels = list(entry.labels.values())
    verdict = result.verdict.value + (f": {result.remark}" if result.remark else "")
    rows = []
    for name in figures([result]) or [name for name in names if name in result.measured] or ["-"]:
        mark = "*" if name in result.off_paper + result.off_reference else " "
        expected = [entry.published.get(name, "-"), entry.reference.get(name, "-")]
        rows.append([*labels, name, *expected, measured(result, name) + mark, verdict])
        labels, verdict = [""] * len(labels), ""
    return rows


def terminal(comparison: Comparison, known: dict[str, str]) -> str:
    lines = []
    for table, results in comparison:
        rows = [[*results[0].entry.labels, "figure", "paper", "reference", "measured ", "verdict"]]
        names = figures(results)
        for result in results:
            rows += terminal_rows(result, names)
        lines += [f"{table.title} ({table.name})", *aligned(rows), ""]
    everything = [result for _, results in comparison for result in results]
    for key, text in known_differences(everything, known).items():
        lines.append(textwrap.fill(f"{key}: {text}", 100, subsequent_indent="  "))
    return "\n".join([*lines, "A * marks a figure that is out of tolerance.", tally(everything)])


def markdown_table(rows: list[list[str]]) -> list[str]:
    lines = ["| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |" for row in rows]
    return [lines[0], "|---" * len(rows[0]) + "|", *lines[1:], ""]


def cell(result: Result | None, figure: str) -> str:
    if result is None:
        return ""
    entry = result.entry
    value = measured(result, figure)
    if result.verdict in (Verdict.NOT_RUN, Verdict.FAILED):
        value = result.verdict.value
    elif figure in result.off_paper + result.off_reference:
        value = f"**{value}**"
    parts = [entry.published.get(figure, "-"), entry.reference.get(figure), value]
    return "" if parts == ["-", None, "-"] else " / ".join(filter(None, parts))


def grid(results: list[Result]) -> list[list[str]]:
    """Across the page runs the paper's `across` label if it has one, and else the figures."""
    names = figures(results)
    across = results[0].entry.paper.across
    down = [label for label in results[0].entry.labels if label != across]
    if not across:
        rows = [[*r.entry.labels.values(), *(cell(r, name) for name in names)] for r in results]
        return [[*down, *names], *rows]

    columns = list(dict.fromkeys(result.entry.labels[across] for result in results))
    groups: dict[tuple[str, ...], dict[str, Result]] = {}
    for result in results:
        labels = result.entry.labels
        groups.setdefault(tuple(labels[label] for label in down), {})[labels[across]] = result
    rows = [[*down, "figure", *(f"{across} = {column}" for column in columns)]]
    for key, group in groups.items():
        for name in figures(group.values()) or [name for name in names if name == "condition"]:
            rows.append([*key, name, *(cell(group.get(column), name) for column in columns)])
    return rows


def exceptions(results: list[Result], known: dict[str, str]) -> list[str]:
    """A paragraph for each reason why entries do not agree, with their number in each table."""
    groups: dict[tuple[Verdict, str], Counter[str]] = {}
    for result in results:
        if result.verdict not in (Verdict.AGREES, Verdict.SHOWN):
            groups.setdefault((result.verdict, result.remark), Counter())[result.entry.table] += 1
    lines = []
    for (verdict, remark), counts in groups.items():
        tables = ", ".join(f"{count} in `{table}`" for table, count in counts.items())
        reason = known[remark] if verdict is Verdict.DIFFERS else f"{verdict.value}: {remark}"
        lines += [textwrap.fill(f"**{tables}.** {reason}", 100, break_on_hyphens=False), ""]
    return lines


def markdown(comparison: Comparison, known: dict[str, str]) -> str:
    everything = [result for _, results in comparison for result in results]
    verdicts = [verdict for verdict in Verdict if any(r.verdict is verdict for r in everything)]
    papers: dict[str, list[Result]] = {}
    for result in everything:
        papers.setdefault(result.entry.paper.authors, []).append(result)
    rows = [["paper", "entries", *(verdict.value for verdict in verdicts)]]
    for authors, results in (papers | {"all": everything}).items():
        counts = Counter(result.verdict for result in results)
        rows.append([authors, str(len(results)), *(str(counts[verdict]) for verdict in verdicts)])
    lines = ["## Summary", "", *markdown_table(rows), textwrap.fill(LEGEND, 100), ""]

    if paragraphs := exceptions(everything, known):
        lines += ["## Why entries differ or were not run", "", *paragraphs]
    lines += ["## The tables", ""]
    for table, results in comparison:
        lines += [f"### {table.title}", "", *markdown_table(grid(results))]
    return "\n".join(lines)
