"""Measures Tessera: against its peers (compare), on ten times the unknowns (scaling), on more
and more ranks with fixed work for each (ranks), on many loads for one matrix (loads), on time
steps with wells (steps), against OPM's upscale_perm (upscale), on a coarse model (coarse), as a
preconditioner in a deal.II program (library) or in SciPy (pyamg), in a loop in Python
(monte-carlo), or against PETSc's BDDC on the same subdomains (pcbddc)."""

import argparse
import json
import os
import sys
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from . import growth, loads
from .cases import OUTPUT, Case, read_cases
from .comparison import Comparison, compare
from .launch import BenchmarkError, available_cores, describe_machine, progress
from .library import library
from .pcbddc import against_pcbddc
from .plot import draw_comparisons
from .programs import Peers, Tessera
from .python import against_pyamg, monte_carlo
from .report import comparison_data, comparison_markdown
from .steps import time_steps
from .upscaling import coarsen, upscale

# These modes have their own cases.
OWN_CASES = ["library", "pyamg", "monte-carlo", "pcbddc"]


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text} is not a whole number of at least 1")
    return int(text)


def assignment(text: str) -> tuple[str, str]:
    entry, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text} is not of the form ENTRY=VALUE")
    return entry, value


def parse_arguments(cases: dict[str, Case]) -> argparse.Namespace:
    peers = sorted({peer.name for case in cases.values() for peer in case.peers}) + ["none"]
    parser = argparse.ArgumentParser(prog="benchmarks/run", description=__doc__)
    add = parser.add_argument
    modes = ["compare", "scaling", "ranks", "loads", "steps", "upscale", "coarse", *OWN_CASES]
    add("mode", nargs="?", choices=modes, default="compare")
    add("--cases", nargs="+", choices=cases, metavar="CASE", help=f"of {', '.join(cases)}")
    add("--peers", nargs="+", choices=peers, metavar="PEER",
        help=f"of {', '.join(peers)}; a name includes its variants, such as ml-icc for ml")
    add("--cores", nargs="+", type=positive, metavar="N", help="for compare (default: 1 2)")
    add("--ranks", nargs="+", type=positive, default=[4, 8, 16], metavar="N",
        help="for ranks (default: 4 8 16)")
    add("--repeats", type=positive, default=3, metavar="N", help="default: 3")
    add("--tessera", type=Path, default=os.environ.get("TESSERA", "build/tessera"),
        metavar="PROGRAM", help="default: $TESSERA, or build/tessera")
    add("--set", type=assignment, action="append", default=[], metavar="ENTRY=VALUE",
        help="changes a setting of Tessera's solver; the report says so")
    add("--output", type=Path, default=OUTPUT, metavar="DIRECTORY",
        help="for the reports (default: output/benchmarks)")
    add("--refresh", action="store_true", help="exports the systems again")
    arguments = parser.parse_args()

    available = len(available_cores())
    arguments.cores = sorted(set(arguments.cores or [1, min(2, available)]))
    if arguments.cores[-1] > available:
        parser.error(f"--cores asks for more than the {available} that there are")
    if not (arguments.tessera.is_file() and os.access(arguments.tessera, os.X_OK)):
        parser.error(f"{arguments.tessera} is no program: build it with scripts/run --version")
    if arguments.mode in OWN_CASES and (arguments.cases or arguments.set):
        parser.error(f"{arguments.mode} has its own cases, and takes no --cases or --set")
    if arguments.mode != "compare" and (arguments.peers or arguments.refresh):
        parser.error("only compare takes --peers and --refresh")
    known: dict[str, Collection[str]] = {
        "compare": cases,
        "scaling": growth.SCALING_SIZES,
        "ranks": growth.BLOCK_CELLS,
        "loads": loads.CASES,
        "steps": ["spe10-two-point"],
        "upscale": ["spe10-full"],
        "coarse": ["spe10-full"],
        **{mode: [] for mode in OWN_CASES},
    }
    if not set(arguments.cases or []) <= set(known[arguments.mode]):
        parser.error(f"{arguments.mode} takes the cases {', '.join(known[arguments.mode])}")
    default = growth.DEFAULT_RANK_CASES if arguments.mode == "ranks" else known[arguments.mode]
    arguments.cases = [cases[name] for name in dict.fromkeys(arguments.cases or default)]
    return arguments


def write_report(arguments: argparse.Namespace, report: growth.Report, notes: list[str]) -> str:
    parts, data = report
    notes = [f"Machine: {describe_machine()}.", *notes]
    notes += [f"Not the default: `{entry} = {value}`." for entry, value in arguments.set]
    text = "\n\n".join(["# Tessera benchmark", *notes, *parts]) + "\n"
    (arguments.output / f"{arguments.mode}.md").write_text(text)
    document = json.dumps({"notes": notes, "cases": data}, indent=2)
    (arguments.output / f"{arguments.mode}.json").write_text(document + "\n")
    return text


def cases_with_data(cases: list[Case]) -> tuple[list[Case], list[str]]:
    """Those that can run, and a note on each of the others."""
    kept = [case for case in cases if case.data_entries() is not None]
    notes = [
        f"Skipped {case.name}: it needs {case.data_file} in $TESSERA_DATA_DIR."
        for case in cases
        if case not in kept
    ]
    for note in notes:
        progress(note)
    return kept, notes


def run_comparisons(arguments: argparse.Namespace, tessera: Tessera) -> bool:
    """Returns whether Tessera solved everything and no peer crashed."""
    cases, notes = cases_with_data(arguments.cases)
    if not cases:
        return True
    peers = Peers(OUTPUT)
    done: list[Comparison] = []
    for case in cases:
        if arguments.peers:
            kept = [peer for peer in case.peers if peer.is_among(arguments.peers)]
            if others := [peer.name for peer in case.peers if peer not in kept]:
                notes.append(f"`--peers` leaves out of {case.name}: {', '.join(others)}.")
                progress(notes[-1])
            case = replace(case, peers=kept)
        system = peers.system(case, tessera, arguments.refresh)
        done.append(compare(case, tessera, peers, system, arguments.cores, arguments.repeats))
        # An interrupted run keeps the cases that it finished.
        data = {comparison.case.name: comparison_data(comparison) for comparison in done}
        text = write_report(arguments, (comparison_markdown(done), data), notes)
    draw_comparisons(done, arguments.output / "compare.png")
    print(text)
    solved = all(comparison.counts(one) for comparison in done for one in comparison.tessera())
    return solved and not any(one.failure for comparison in done for one in comparison.series)


def main() -> int:
    arguments = parse_arguments(read_cases())
    tessera = Tessera(arguments.tessera.absolute(), dict(arguments.set))
    arguments.output.mkdir(parents=True, exist_ok=True)
    if arguments.mode == "compare":
        return 0 if run_comparisons(arguments, tessera) else 1
    notes: list[str] = []
    if arguments.mode == "loads":
        cases, notes = cases_with_data(arguments.cases)
        report = loads.many_loads(tessera, cases, arguments.repeats)
    elif arguments.mode == "scaling":
        report = growth.scaling(tessera, arguments.cases, arguments.repeats)
    elif arguments.mode == "steps":
        report = time_steps(tessera, arguments.cases[0])
    elif arguments.mode == "upscale":
        report = upscale(tessera, arguments.repeats)
    elif arguments.mode == "coarse":
        report = coarsen(tessera, arguments.repeats)
    elif arguments.mode == "library":
        report = library(tessera.program, arguments.repeats)
    elif arguments.mode == "pyamg":
        report = against_pyamg(tessera.program, arguments.repeats)
    elif arguments.mode == "monte-carlo":
        report = monte_carlo(tessera.program)
    elif arguments.mode == "pcbddc":
        report = against_pcbddc(tessera, arguments.repeats)
    else:
        report = growth.weak_scaling(tessera, arguments.cases, arguments.ranks)
    print(write_report(arguments, report, notes))
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (BenchmarkError, OSError) as error:
        sys.exit(f"Error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
