"""Set each archived figure against the new one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

from hypercube_cli.compare.figures import (
    SERVICE_IN_LABEL,
    SHARE,
    Figure,
    Key,
    RunFigures,
)
from hypercube_cli.compare.printout import printed_figure

# Between two full-precision figures: above the solvers' own error, and far below a printed digit.
UNPRINTED_TOLERANCE = 1e-7
LACKING = "lacking"


@dataclass(frozen=True)
class Tolerance:
    """How far two figures may differ. By default, one unit in the coarser last printed digit."""

    atol: float | None = None  # replaces the unit in the last digit
    rtol: float = 0.0  # adds a share of the archived value

    def between(self, new: Figure, old: Figure) -> float:
        """Return the largest difference allowed between the figures, in their own unit."""
        size = abs(old.value or 0)
        digits = [figure.last_digit for figure in (new, old) if figure.last_digit]
        absolute = max(digits, default=UNPRINTED_TOLERANCE * max(1, size))
        return (absolute if self.atol is None else self.atol) + self.rtol * size

    def agree(self, new: Figure, old: Figure) -> bool:
        if new.value is None or old.value is None:
            return new.value is old.value
        # The slack keeps 0.013 and 0.012 one unit apart in binary too. NaN agrees with nothing.
        allowed = self.between(new, old) * (1 + 1e-9)
        return math.isfinite(old.value) and abs(new.value - old.value) <= allowed


@dataclass(frozen=True)
class Known:
    """An accepted difference. It applies only while the figures still equal `new` and `archive`."""

    key: Key
    new: str
    archive: str | None
    reason: str
    run: int | None
    location: str

    def covers(self, difference: "Difference") -> bool:
        return (
            self.run in (None, difference.run)
            and self._holds(self.new, difference.new, difference.key)
            and self._holds(self.archive, difference.old, difference.key)
        )

    @staticmethod
    def _holds(pin: str | None, figure: Figure | None, key: Key) -> bool:
        if pin is None:
            return True
        if figure is None:
            return pin == LACKING
        return pin == figure.text or Tolerance().agree(figure, printed_figure(key, pin))


@dataclass(frozen=True)
class Difference:
    """An archived figure that the new run lacks or does not match. `run` counts from 1."""

    run: int
    key: Key
    new: Figure | None  # None if the new run lacks it
    old: Figure
    tolerance: float | None


@dataclass
class Comparison:
    """The numbers of archived runs and of figures compared, and the differences found."""

    runs: int = 0
    compared: int = 0
    differences: list[Difference] = field(default_factory=list)
    accepted: list[tuple[Difference, Known]] = field(default_factory=list)


def compare(
    new: Sequence[RunFigures],
    archive: Sequence[RunFigures],
    tolerance: Tolerance,
    known: Sequence[Known],
) -> Comparison:
    """Return the differences between each archived run and the new run in the same position.

    A figure that only the new run has is not a difference. Differences that `known` covers are
    listed as accepted.
    """
    comparison = Comparison(runs=len(archive))
    for number, (ours, theirs) in enumerate(zip_longest(new[: len(archive)], archive), start=1):
        rows = {key.block_and_row for key in ours or ()}
        for key, old in theirs.items():
            figure = _counterpart(ours or {}, rows, key)
            if figure is not None:
                comparison.compared += 1
                if tolerance.agree(figure, old):
                    continue
            allowed = None if figure is None else tolerance.between(figure, old)
            difference = Difference(number, key, figure, old, allowed)
            entry = next((k for k in known if k.key == key and k.covers(difference)), None)
            if entry:
                comparison.accepted.append((difference, entry))
            else:
                comparison.differences.append(difference)
    return comparison


def _counterpart(run: RunFigures, rows: set[tuple[str, str]], key: Key) -> Figure | None:
    if key in run:
        return run[key]
    if key.measure == SERVICE_IN_LABEL:
        return run.get(key._replace(measure="service_minutes"))
    unit = key.measure.removeprefix(SHARE)
    if key.measure.startswith(SHARE) and key.block_and_row in rows and ("units", unit) in rows:
        if run.get(key._replace(measure="travel_minutes"), Figure(0.0)).value is None:
            return Figure(None)  # no call was served there
        # JSON leaves out shares of zero, and a wide report those that would print as zero.
        is_printed = next(iter(run.values())).text
        return printed_figure(key, "0") if is_printed else Figure(0.0)
    return None
