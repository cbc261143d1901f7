"""Measures Tessera and its peers on one case, in alternation, and ranks them."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial

from .cases import TOLERANCE, Case
from .launch import BenchmarkError, Layout, progress
from .programs import Peers, System, Tessera
from .samples import Sample, Series

TESSERA = "tessera"

# A peer that takes this many times as long as the fastest peer is not run again.
HOPELESS_FACTOR = 1.7

# If no peer reaches the tolerance, a residual counts within this factor of their smallest one,
# provided that it is small enough for rounding to explain it.
ROUNDING_FACTOR = 3
LARGEST_ROUNDING = 100 * TOLERANCE


@dataclass
class Comparison:
    case: Case
    series: list[Series]
    # Two independent runs of Tessera at the same time, one on each core.
    side_by_side: list[Series] = field(default_factory=list)

    @property
    def accepted_residual(self) -> float:
        peers = [one for one in self.series if one.solver != TESSERA and one.samples]
        smallest = min((one.residual for one in peers), default=0)
        return ROUNDING_FACTOR * smallest if TOLERANCE < smallest < LARGEST_ROUNDING else TOLERANCE

    def counts(self, one: Series) -> bool:
        return one.failure is None and bool(one.samples) and one.residual <= self.accepted_residual

    def tessera(self) -> list[Series]:
        return [one for one in self.series if one.solver == TESSERA]

    def fastest_peer(self, cores: int) -> Series | None:
        """A peer may leave cores idle if it is faster that way."""
        peers = [
            one
            for one in self.series
            if one.solver != TESSERA and one.layout.cores <= cores and self.counts(one)
        ]
        return min(peers, key=lambda one: one.seconds) if peers else None

    def ratio(self, one: Series) -> float | None:
        peer = self.fastest_peer(one.layout.cores)
        return one.seconds / peer.seconds if peer and self.counts(one) else None

    def serial_seconds(self) -> float | None:
        for one in self.tessera():
            if one.layout.cores == 1 and self.counts(one):
                return one.seconds
        return None

    def speed_up(self, one: Series) -> float | None:
        serial = self.serial_seconds()
        if serial is None or one.layout.cores == 1 or not self.counts(one):
            return None
        return serial / one.seconds

    def machine_speed_up(self, one: Series) -> float | None:
        """What the cores give to work that shares nothing. Ranks wait for the slowest core."""
        serial, runs = self.serial_seconds(), self.side_by_side
        if serial is None or len(runs) != one.layout.cores or not all(map(self.counts, runs)):
            return None
        rates = [serial / run.seconds for run in runs]
        return min(rates) * len(rates) if one.layout.ranks > 1 else sum(rates)

    def outside_ratio(self, one: Series) -> float | None:
        peer = self.fastest_peer(one.layout.cores)
        if peer is None or not one.samples:
            return None
        return one.median(lambda sample: sample.outside_solver) / peer.seconds

    def memory_ratio(self, one: Series) -> float | None:
        peer = self.fastest_peer(one.layout.cores)
        return one.memory_mb / peer.memory_mb if peer and one.samples else None

    def worth_repeating(self, one: Series) -> bool:
        if not self.counts(one):
            return False
        best = self.fastest_peer(one.layout.cores)
        return one.solver == TESSERA or not best or one.seconds < HOPELESS_FACTOR * best.seconds


def record(one: Series, measure: Callable[[], Sample], label: str) -> None:
    try:
        sample = measure()
    except BenchmarkError as error:
        one.failure = str(error)
        progress(f"{label}: {one.solver}, {one.layout}: {error}")
        return
    one.samples.append(sample)
    progress(
        f"{label}: {one.solver}, {one.layout}: {sample.seconds:.3f} s, "
        f"{sample.iterations} iterations, residual {sample.residual:.1e}"
    )


def measure_side_by_side(case: Case, tessera: Tessera, repeats: int) -> list[Series]:
    def run(one: Series) -> None:
        record(one, partial(tessera.measure, case, one.layout, {}), f"{case.name}, side by side")

    series = [Series(TESSERA, Layout(spared_cores=spared)) for spared in range(2)]
    with ThreadPoolExecutor(len(series)) as pool:
        for _ in range(repeats):
            list(pool.map(run, series))
    return series


def compare(
    case: Case, tessera: Tessera, peers: Peers, system: System, cores: list[int], repeats: int
) -> Comparison:
    runs: list[tuple[Series, Callable[[], Sample]]] = []
    for count in cores:
        by_threads, by_ranks = Layout(threads=count), Layout(ranks=count)
        for layout in dict.fromkeys([by_threads, by_ranks]):
            runs.append((Series(TESSERA, layout), partial(tessera.measure, case, layout, {})))
        for peer in case.peers:
            layout = by_threads if peer.is_direct else by_ranks
            runs.append((Series(peer.name, layout), partial(peers.measure, peer, system, layout)))

    comparison = Comparison(case, [one for one, _ in runs])
    for repeat in range(repeats):
        for one, measure in runs:
            if repeat == 0 or comparison.worth_repeating(one):
                record(one, measure, f"{case.name} {repeat + 1}/{repeats}")
            if one.samples and one.samples[-1].unknowns != system.unknowns:
                raise BenchmarkError(
                    f"Tessera's {case.name} is not the exported system. Run with --refresh, and "
                    "use --set only for the solver and the decomposition."
                )
    # These come last, so that the memory they free does not speed up one of the others.
    if {1, 2} <= set(cores):
        comparison.side_by_side = measure_side_by_side(case, tessera, repeats)
    return comparison
