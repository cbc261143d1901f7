"""Pieces of the Markdown reports."""


def table(header: list[str], rows: list[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def number(value: float | None) -> str:
    return "" if value is None else f"{value:.2f}"


def verdict(met: bool) -> str:
    return "met" if met else "**missed**"
