"""What one run measured, and the medians of several."""

from collections.abc import Callable
from dataclasses import dataclass, field
from statistics import median

from .launch import Layout


@dataclass(frozen=True)
class Sample:
    unknowns: int
    setup: float
    solve: float
    iterations: int
    residual: float
    memory_mb: float
    # Only Tessera reports these.
    outside_solver: float = 0
    rank_memory_mb: float = 0
    rank_messages: int = 0
    levels: int = 0

    @property
    def seconds(self) -> float:
        return self.setup + self.solve


@dataclass
class Series:
    """The runs of one solver on one problem and layout."""

    solver: str
    layout: Layout
    samples: list[Sample] = field(default_factory=list)
    failure: str | None = None

    def median(self, quantity: Callable[[Sample], float]) -> float:
        return median(map(quantity, self.samples))

    @property
    def seconds(self) -> float:
        return self.median(lambda sample: sample.seconds)

    @property
    def iterations(self) -> float:
        return self.median(lambda sample: sample.iterations)

    @property
    def memory_mb(self) -> float:
        return self.median(lambda sample: sample.memory_mb)

    @property
    def residual(self) -> float:
        return max(sample.residual for sample in self.samples)
