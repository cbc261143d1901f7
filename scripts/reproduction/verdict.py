"""Judges a run by the published and reference figures of its entry."""

from dataclasses import dataclass, field
from enum import Enum

from .runner import Outcome
from .tables import SUMMARY_KEYS, Entry

# The smallest eigenvalue of BDDC with an energy-minimal coarse basis is 1.
EIGENVALUE_FLOOR = 1 - 1e-6


class Verdict(Enum):
    AGREES = "agrees"
    DIFFERS = "differs"  # from the paper, as the data file says it does
    SHOWN = "shown"  # there is no judged figure to compare with
    NOT_RUN = "not run"
    MISSES = "MISSES"
    FAILED = "FAILED"


@dataclass(frozen=True)
class Result:
    entry: Entry
    verdict: Verdict
    measured: dict[str, float] = field(default_factory=dict)
    # The figures that are out of tolerance.
    off_paper: list[str] = field(default_factory=list)
    off_reference: list[str] = field(default_factory=list)
    remark: str = ""


def bounded_figure(entry: Entry) -> str | None:
    """The figure that theory puts at or above 1, if the entry has one."""
    if entry.case.get("Solver/BDDC/Coarse basis") == "rotated-q1":
        return None
    preconditioner = entry.case.get("Solver/Preconditioner", "bddc")
    return {"bddc": "min", "bddc-split": "bddc_min"}.get(preconditioner)


def judge(entry: Entry, outcome: Outcome) -> Result:
    if not outcome.run:
        verdict = Verdict.FAILED if outcome.failed else Verdict.NOT_RUN
        return Result(entry, verdict, remark=outcome.reason)
    run = outcome.run
    measured = {name: run[key] for name, key in SUMMARY_KEYS.items() if run.get(key) is not None}
    if not run["converged"]:
        return Result(entry, Verdict.FAILED, measured, remark="the solve did not converge")

    paper = entry.paper
    judged = [name for name in paper.judged if name in entry.published | entry.reference]
    bounded = bounded_figure(entry)
    if absent := [name for name in (*judged, bounded) if name and name not in measured]:
        return Result(entry, Verdict.FAILED, measured, remark=f"the run reports no {absent[0]}")

    def off(expected: dict[str, str]) -> list[str]:
        return [
            name
            for name in judged
            if name in expected and not paper.matches(measured[name], float(expected[name]))
        ]

    off_paper, off_reference = off(entry.published), off(entry.reference)
    verdict, remark = Verdict.MISSES, ""
    if bounded and measured[bounded] < EIGENVALUE_FLOOR:
        remark = f"the smallest eigenvalue of BDDC is {measured[bounded]:.8g}, below 1"
    elif off_reference:
        remark = "differs from the reference"
    elif off_paper and not entry.known:
        remark = "differs from the paper"
    elif off_paper:
        verdict, remark = Verdict.DIFFERS, entry.known
    else:
        verdict = Verdict.AGREES if judged else Verdict.SHOWN
    return Result(entry, verdict, measured, off_paper, off_reference, remark)
