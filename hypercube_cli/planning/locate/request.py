"""What `locate` is asked."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

QUEUEING = "hypercube"
OBJECTIVES = (
    *("median", "center", "cover", "max-cover", "expected-cover", "maranzana", "redist"),
    QUEUEING,
)
MEASURES = ("travel", "coverage")
QUESTIONS = ("add", "close", "move")
DEFAULT_TOP = 10


@dataclass(frozen=True, kw_only=True)
class LocateRequest:
    """What `locate` is asked.

    Assumes that its ids are the study's. A pin is a place that must have a unit, or else a unit
    that must stay.
    """

    sizes: Sequence[int] | None
    objective: str
    measure: str
    target_minutes: float | None
    candidates: Collection[str]  # in place of the deck's
    pins: Collection[str]
    pinned_units: Collection[str]
    capacity: int | None
    most_calls_per_hour: float | None
    most_moves: int | None
    busy: float | None
    kind: str | None
    seed: int
    rank: str | None = None  # one of the questions, in place of a whole new plan
    top: int = DEFAULT_TOP
    most_district_increase: float | None = None  # minutes of travel
    most_district_loss: float | None = None  # percentage points within target

    @property
    def by_coverage(self) -> bool:
        """Whether the hypercube model judges by coverage, not by travel."""
        return self.objective == QUEUEING and self.measure == "coverage"

    @property
    def needs_target(self) -> bool:
        return self.by_coverage or self.objective in ("cover", "max-cover", "expected-cover")
