"""Splits the study of a parameter file into cases that can run one by one."""

import hashlib
import itertools
import json
import re
from dataclasses import dataclass
from pathlib import Path

VARY = "Study/Vary"


@dataclass(frozen=True)
class Case:
    """One solve: a file, the entries that it sets, and the entries that override them."""

    file: Path
    entries: dict[str, str]
    overrides: dict[str, str]

    def get(self, path: str, default: str = "") -> str:
        return self.overrides.get(path, self.entries.get(path, default))

    def overridden(self, overrides: dict[str, str]) -> "Case":
        return Case(self.file, self.entries, self.overrides | overrides)

    def digest(self, without: tuple[str, ...] = ()) -> str:
        """Names the computation: cases that set the same entries have the same digest."""
        settings = {
            path: value
            for path, value in (self.entries | self.overrides).items()
            if not path.startswith(("Output/", "Study/", *without))
        }
        return hashlib.sha256(json.dumps(settings, sort_keys=True).encode()).hexdigest()[:16]

    @property
    def boxes(self) -> int:
        """The subdomains along a side, 1/H."""
        return int(self.get("Decomposition/Subdomains").split(",")[0])

    @property
    def widths(self) -> list[int]:
        """The cells along a subdomain's side, H/h: one number, or one for each colour."""
        factor: int = 2 ** int(self.get("Mesh/Global refinements", "0"))
        if colours := self.get("Decomposition/Cells per subdomain"):
            return [int(cells) * factor for cells in colours.split(",")]
        return [int(self.get("Mesh/Cells")) * factor // self.boxes]

    @property
    def squares(self) -> float:
        """The size of the mesh, with two triangles counted as one square."""
        return self.boxes**2 * sum(width**2 for width in self.widths) / len(self.widths)

    @property
    def work(self) -> float:
        """Roughly proportional to the run time: squares times the entries of a cell's matrix."""
        degree = int(self.get("Discretization/Degree", "1"))
        # Without a preconditioner, finding the spectrum takes thousands of iterations.
        slowness = 10 if self.get("Solver/Preconditioner") == "none" else 1
        return slowness * self.squares * (10 + ((degree + 1) * (degree + 2) / 2) ** 2)


def read_entries(file: Path) -> dict[str, str]:
    """The values that a parameter file sets, by their full paths."""
    text = re.sub(r"#.*", "", file.read_text(encoding="utf-8")).replace("\\\n", " ")
    entries = {}
    sections: list[str] = []
    for line in text.splitlines():
        keyword, _, rest = " ".join(line.split()).partition(" ")
        if keyword == "subsection":
            sections.append(rest)
        elif keyword == "end" and sections:
            sections.pop()
        elif keyword == "set":
            name, _, value = rest.partition("=")
            entries["/".join([*sections, name.strip()])] = value.strip()
        elif keyword:
            raise ValueError(f"{file}: cannot read the line '{line.strip()}'.")
    return entries


def read_cases(file: Path) -> list[Case]:
    """The cases in the program's order. Values may not contain a semicolon, | or &."""
    entries = read_entries(file)
    lists = []
    for text in filter(str.strip, entries.get(VARY, "").split(";")):
        names, _, values = text.partition(":")
        paths = [name.strip() for name in names.split("&")]
        steps = [[value.strip() for value in step.split("&")] for step in values.split("|")]
        if any(len(step) != len(paths) for step in steps):
            raise ValueError(f"{file}: {VARY} needs a value for each of {', '.join(paths)}.")
        lists.append([list(zip(paths, step)) for step in steps])
    return [
        Case(file, entries, dict(itertools.chain(*combination)))
        for combination in itertools.product(*lists)
    ]
