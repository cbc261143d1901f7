"""Pairs each case of a paper's table with the figures that it should give."""

import csv
import math
import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from .study import Case, read_cases

# The figures, by their names in the data files and in summary.json.
SUMMARY_KEYS = {
    "iterations": "iterations",
    "condition": "condition_number",
    "min": "lambda_min",
    "max": "lambda_max",
    "bddc_condition": "interface_condition_number",
    "bddc_min": "interface_lambda_min",
    "bddc_max": "interface_lambda_max",
}


def coefficients(case: Case) -> list[float]:
    return [float(value) for value in case.get("Problem/Coefficient/Values").split(",")]


def smallest_jump(case: Case) -> float:
    """The smallest ratio of the coefficients of two subdomains that share a face."""
    values, n = coefficients(case), case.boxes
    pairs = [(values[i], values[i + 1]) for i in range(n * n) if (i + 1) % n]
    pairs += zip(values, values[n:])
    return min(max(pair) / min(pair) for pair in pairs)


# What the papers call their rows and columns, in terms of the parameters.
LABELS: dict[str, Callable[[Case], str | float]] = {
    "M": lambda case: case.boxes,
    "1/H": lambda case: case.boxes,
    "H/h": lambda case: case.widths[0],
    "1/h": lambda case: case.boxes * case.widths[0],
    "Lr": lambda case: math.log2(case.widths[1] / 3),
    "p": lambda case: case.get("Discretization/Degree"),
    "eta": lambda case: case.get("Discretization/Penalty"),
    "mu": lambda case: coefficients(case)[1],
    "k": lambda case: math.log10(coefficients(case)[1]),
    "rho_L": lambda case: max(coefficients(case)),
    "smallest jump": smallest_jump,
    "preconditioner": lambda case: case.get("Solver/Preconditioner"),
    "scaling": lambda case: case.get("Solver/BDDC/Scaling"),
    "basis": lambda case: case.get("Solver/BDDC/Coarse basis"),
}


@dataclass(frozen=True)
class Paper:
    authors: str
    judged: list[str]
    relative: float
    absolute: float = 0
    across: str = ""
    converged_up_to: int = 0

    def matches(self, measured: float, expected: float) -> bool:
        return abs(measured - expected) <= max(self.absolute, self.relative * expected)


@dataclass(frozen=True)
class Entry:
    """A case and its figures, as text so that they keep the digits they were given with."""

    table: str
    paper: Paper
    labels: dict[str, str]
    case: Case
    published: dict[str, str]
    reference: dict[str, str]
    known: str

    @property
    def name(self) -> str:
        return ", ".join(f"{label} = {value}" for label, value in self.labels.items())


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    entries: list[Entry]


def label_of(case: Case, label: str) -> str:
    value = LABELS[label](case)
    return value if isinstance(value, str) else f"{value:g}"


def figures_of(row: dict[str, str], source: str) -> dict[str, str]:
    figures = {name: row[f"{source}.{name}"] for name in SUMMARY_KEYS if f"{source}.{name}" in row}
    figures = {name: text for name, text in figures.items() if text}
    if not all(float(text) > 0 for text in figures.values()):
        raise ValueError("figures must be positive")
    for part in ("", "bddc_"):
        if part + "min" in figures and part + "max" in figures:
            ratio = float(figures[part + "max"]) / float(figures[part + "min"])
            figures.setdefault(part + "condition", f"{ratio:#.5g}")
    return figures


def read_entries(file: Path, paper: Paper, known: dict[str, str]) -> list[Entry]:
    """The rows of a data file, which must match the cases of its study one to one."""
    with file.open(newline="", encoding="utf-8") as stream:
        reader = csv.DictReader(stream)
        rows = list(reader)
    figures = [f"{source}.{name}" for source in ("paper", "reference") for name in SUMMARY_KEYS]
    labels = [name for name in reader.fieldnames or [] if name not in ("known", *figures)]
    if unknown := set(labels) - set(LABELS):
        raise ValueError(f"there is no column called {', '.join(sorted(unknown))}")
    study = read_cases(file.with_suffix(".prm"))
    cases = {tuple(label_of(case, label) for label in labels): case for case in study}
    keys = [tuple(row[label] for label in labels) for row in rows]
    if len(cases) != len(study) or sorted(keys) != sorted(cases):
        odd = "; ".join(", ".join(key) for key in sorted(set(keys) ^ set(cases)))
        raise ValueError(f"the rows and the study's cases do not match: {odd or 'one is repeated'}")

    entries = []
    for key, row in zip(keys, rows):
        case, reference = cases[key], figures_of(row, "reference")
        # An estimate from PCG cannot be held to the reference's exact eigenvalues.
        if "condition" in reference or case.squares <= paper.converged_up_to:
            case = case.overridden({"Solver/Spectrum": "converged"})
        reason = row.get("known", "")
        if reason and reason not in known:
            raise ValueError(f"papers.toml does not explain '{reason}'")
        published = figures_of(row, "paper")
        entries.append(
            Entry(file.stem, paper, dict(zip(labels, key)), case, published, reference, reason)
        )
    return entries


def read_tables(directory: Path) -> tuple[list[Table], dict[str, str]]:
    """All tables, and the explanations of the known differences."""
    settings = tomllib.loads((directory / "papers.toml").read_text(encoding="utf-8"))
    known = {key: " ".join(text.split()) for key, text in settings["known"].items()}
    tables = []
    for key, fields in settings["papers"].items():
        paper = Paper(**fields)
        for study in sorted(directory.glob(f"{key}-*.prm")):
            file = study.with_suffix(".csv")
            try:
                entries = read_entries(file, paper, known)
            except ValueError as error:
                raise ValueError(f"{file}: {error}.") from error
            title = f"{paper.authors}, Table {file.stem.removeprefix(key + '-')}"
            tables.append(Table(file.stem, title, entries))
    return tables, known
