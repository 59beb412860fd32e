"""What a deck says about calls and operations, beyond the textbook model."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from hypercube_cli.util.arrays import Flags, Floats, Ints

DISTRIBUTIONS = ("exponential", "lognormal", "erlang", "constant", "empirical")
BUSY_PARTS = ("turnout", "travel", "return")
ANY_KIND = "any"
DAY_MINUTES = 24 * 60
WEEK_MINUTES = 7 * DAY_MINUTES


@dataclass(frozen=True)
class Duration:
    """A random length of time."""

    distribution: str = "exponential"
    minutes: float | None = None  # the mean; None is that of the unit that serves
    cv: float = 1.0  # lognormal: standard deviation over mean
    shape: int = 2  # Erlang
    values: tuple[float, ...] = ()  # empirical


@dataclass(frozen=True)
class Transport:
    """After its time on scene, one unit may take a patient to hospital. It comes free there."""

    kind: str  # the call's first unit of this kind does it
    share: float  # of the calls
    handover: Duration | None = None  # None takes no time, unless the hospital has its own
    to: tuple[int, ...] = ()  # the places of the only hospitals that take these patients


@dataclass(frozen=True, eq=False)
class CallType:
    """A sort of call: its share of all calls, the units that it needs, and for how long."""

    name: str
    share: float
    needs: tuple[str, ...] = (ANY_KIND,)  # a kind for each unit
    on_scene: Duration | None = None  # None is the deck's own service time
    stay: tuple[tuple[int, Duration], ...] = ()  # later stages: how many units, and how much longer
    priority: int | None = None  # None is drawn from the classes' shares
    places: Floats | None = None  # [atom] shares; None is the deck's
    speed_factor: float = 1.0
    on_scene_by_kind: Mapping[str, Duration] = field(default_factory=dict)
    transport: Transport | None = None

    def on_scene_of(self, kind: str) -> Duration | None:
        return self.on_scene_by_kind.get(kind, self.on_scene)


@dataclass(frozen=True, eq=False)
class Replay:
    """A log's calls, which the simulator takes in place of random calls."""

    start: float  # seconds since 1970 of minute 0, a Monday's midnight
    minutes: Floats  # [call], in order
    atom: Ints
    type: Ints  # into `type_names`
    priority: Ints
    kinds: Ints  # [call, unit needed]: into the study's kinds, -1 past the last
    on_scene: Floats  # [call, unit needed], NaN where the log does not say
    is_whole: Flags  # likewise: the run never arrived, so `on_scene` is all of its busy time
    type_names: tuple[str, ...]
    observed: Floats  # [span, its first minute or its end]: the time that the log covers
    notes: tuple[str, ...] = ()  # on the rows and days of the log that are used or set aside


@dataclass(frozen=True)
class Relocation:
    """The rule for moving companies into empty houses (Walker 1979)."""

    closest: int = 2  # the houses in a response neighbourhood
    minutes: float = 60.0  # the length of a job that leaves a house empty


@dataclass(frozen=True)
class Break:
    """A unit's daily break, with its start and its length in minutes."""

    unit: int
    minute_of_day: float
    minutes: float


@dataclass(frozen=True)
class OtherWork:
    """Work that is not a call, and takes a unit out of service."""

    per_hour: float = 0.0  # of idle time
    minutes: float = 0.0  # the mean
    share: float = 0.0  # of time on duty, in place of `per_hour`

    @property
    def per_minute(self) -> float:
        return self.share / self.minutes if self.share else self.per_hour / 60


@dataclass(frozen=True)
class SimulationSettings:
    """The deck's `simulation` section. A length or count that is None is chosen by the run."""

    service: Duration = Duration()
    call_types: tuple[CallType, ...] = ()
    busy_includes: frozenset[str] | None = None  # None: travel, wherever the time is on scene
    dispatch_on_return: bool = False
    closest: bool = False
    preempt: bool = False
    week_profile: tuple[float, ...] = ()  # a relative rate for each hour from Monday 00:00
    duty_hours: tuple[tuple[int, frozenset[int]], ...] = ()  # a unit, and its hours of the week
    breaks: tuple[Break, ...] = ()
    other_work: OtherWork = OtherWork()
    relocation: Relocation | None = None
    replay: Replay | None = None
    seed: int = 1
    replications: int | None = None
    days: float | None = None
    warm_up_days: float | None = None
    is_textbook: bool = True  # no key is given that the hypercube model would leave out

    @property
    def follows_the_week(self) -> bool:
        return bool(self.week_profile or self.duty_hours or self.breaks)
