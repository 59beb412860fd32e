"""A standard of response: lines that each hold some calls to a time."""

from collections.abc import Mapping
from dataclasses import dataclass, field

INTERVALS = ("call_handling", "turnout", "travel", "arrival", "response")
LAST = "last"
# The percentile of response time that a run reports.
PERCENTILE = 0.9
# Minutes added to a target, so that a trip of exactly the target is in time despite rounding.
ROUNDING = 1e-9


@dataclass(frozen=True, kw_only=True)
class Line:
    """One requirement of a standard: which calls, which interval, and how many minutes.

    `kinds`, `types` and `priorities` may hold patterns. An empty one of these selects every call.
    """

    id: str
    interval: str
    minutes: float | None = None
    share: float | None = None  # given with `minutes`
    mean_minutes: float | None = None
    kinds: tuple[str, ...] = ()
    types: tuple[str, ...] = ()
    except_types: tuple[str, ...] = ()
    priorities: tuple[str, ...] = ()
    arrival: int | str = 1  # the place in the order of arrival, or LAST
    people: float | None = None  # in place of `arrival`: the people who must be on scene
    conveying: bool = False  # in place of `arrival`: the unit that takes the patient, if one does
    only_if_sent: bool = False  # a call that was not sent what the line asks is left out

    @property
    def asked(self) -> float:
        """The people that a call must get, or else the fewest units."""
        return self.people or (1 if self.arrival == LAST else float(self.arrival))

    @property
    def is_force(self) -> bool:
        """Whether it asks for more than the first unit."""
        return bool(self.people) or self.arrival != 1

    @property
    def case(self) -> str:
        """What its share counts."""
        return "turnout" if self.interval == "turnout" else "call"

    @property
    def least_limit(self) -> float:
        """The smaller of its limits on each call and on the mean, in minutes."""
        return min(filter(None, (self.minutes, self.mean_minutes)))


@dataclass(frozen=True)
class Standard:
    """The lines that a service is judged by."""

    lines: tuple[Line, ...]
    title: str = ""
    crews: Mapping[str, float] = field(default_factory=dict)  # by a pattern of kinds or units
    is_example: bool = False  # bundled, so its words are guesses at an agency's
    assumes: tuple[str, ...] = ()  # sentences for the report
