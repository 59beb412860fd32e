"""A type of alarm, as `availability` sees it."""

from dataclasses import dataclass

from hypercube_cli.model.simulation_settings import Duration


@dataclass(frozen=True)
class Alarm:
    calls_per_hour: float
    stages: tuple[tuple[int, float], ...]  # in order: companies held, and mean minutes
    spreads: tuple[Duration, ...] = ()  # [stage]: how its length varies; by default exponentially
    trip_minutes: float = 0.0  # the part of the first stage that does not vary
    # What the trip adds to that when 1, 2 and so on are free; with more, nothing.
    detours: tuple[float, ...] = ()

    @property
    def most_held(self) -> int:
        return max(held for held, _ in self.stages)

    @property
    def minutes(self) -> float:
        return sum(length for _, length in self.stages)

    @property
    def is_erlangs(self) -> bool:
        """Whether it holds one company, for one exponential time."""
        exponential = all(spread.distribution == "exponential" for spread in self.spreads)
        is_single = len(self.stages) == 1 and self.most_held == 1
        return exponential and is_single and not any(self.detours)
