"""Measures one set-up and many random loads on one matrix, on one core."""

import json
from dataclasses import asdict, replace
from functools import partial

from .cases import OUTPUT, Case, Peer
from .comparison import TESSERA, Comparison, record
from .growth import Report
from .launch import BenchmarkError, Layout, launch, progress
from .markdown import number, table, verdict
from .programs import Peers, System, Tessera
from .samples import Sample, Series

CASES = ["spe10-layer", "spe10-full", "sipg1-2d", "sipg2-2d", "sipg3-2d"]
LOADS = 100
TARGET = 0.25
# An iterative peer takes one load after the other, so a few of them tell the time for all.
LOADS_OF_ITERATIVE_PEER = 2
SECONDS_ALLOWED = 1200
# The automatic choices are for one load. Many loads repay a longer set-up. By the dimension:
ENTRIES = {
    2: {"Solver/BDDC/Space": "exact"},
    3: {"Solver/BDDC/Space": "full", "Solver/BDDC/Adaptive threshold": "1.25"},
}


def measure_tessera(tessera: Tessera, case: Case) -> Sample:
    entries = {**ENTRIES[case.dimension], **tessera.entries}
    command = [str(tessera.program.with_name("loads_benchmark")), str(LOADS)]
    command += [str(case.parameter_file), *tessera.assignments(case, Layout(), entries)]
    return Sample(**json.loads(launch(command, seconds=SECONDS_ALLOWED)))


def measure_peer(peers: Peers, peer: Peer, system: System) -> Sample:
    loads = LOADS if peer.is_direct else LOADS_OF_ITERATIVE_PEER
    options = ["-loads", str(loads)]
    options += ["-ksp_type", "preonly", "-ksp_norm_type", "none"] if peer.is_direct else []
    sample = peers.measure(replace(peer, options=peer.options + options), system, Layout())
    return replace(sample, solve=sample.solve * LOADS / loads)


def compare_loads(tessera: Tessera, peers: Peers, case: Case, repeats: int) -> Comparison:
    system = peers.system(case, tessera, refresh=False)
    measures = {TESSERA: partial(measure_tessera, tessera, case)}
    measures |= {peer.name: partial(measure_peer, peers, peer, system) for peer in case.peers}
    comparison = Comparison(case, [Series(name, Layout()) for name in measures])
    for repeat in range(repeats):
        for one in comparison.series:
            if repeat == 0 or comparison.worth_repeating(one):
                record(one, measures[one.solver], f"{case.name} {repeat + 1}/{repeats}")
    return comparison


def many_loads(tessera: Tessera, cases: list[Case], repeats: int) -> Report:
    progress("Building the benchmark of many loads")
    launch(["cmake", "--build", str(tessera.program.parent), "--target", "loads_benchmark"])
    peers = Peers(OUTPUT)
    rows, data = [], {}
    for case in cases:
        comparison = compare_loads(tessera, peers, case, repeats)
        own, peer = comparison.series[0], comparison.fastest_peer(1)
        if peer is None or (ratio := comparison.ratio(own)) is None:
            raise BenchmarkError(f"Tessera, or every peer, failed on {case.name}.")
        iterative = {one.name for one in case.peers if not one.is_direct}
        kept = [one for one in comparison.series if one.solver in iterative]
        over_iterative = Comparison(case, kept).ratio(own)
        times = [f"{own.seconds:.1f}", peer.solver, f"{peer.seconds:.1f}"]
        ratios = [f"{number(ratio)} {verdict(ratio <= TARGET)}", number(over_iterative)]
        rows.append([case.title, *times, *ratios])
        data[case.name] = {"ratio": ratio, "series": list(map(asdict, comparison.series))}
    header = ["case", "Tessera (s)", "fastest peer", "peer (s)", f"ratio (target {TARGET})"]
    header.append("over the fastest iterative peer")
    return [f"## One set-up and {LOADS} loads", table(header, rows)], data
