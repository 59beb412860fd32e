"""What every command reports, before it is laid out as text, JSON, CSV or a page."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, ClassVar, NamedTuple

from hypercube_cli.model.shapes import Drawing
from hypercube_cli.model.study import Study
from hypercube_cli.simulation.confidence import SUFFIX
from hypercube_cli.util.arrays import Flags, Floats, Ints

FORMAT = 1
PLUS_MINUS = "+/-"
VERBATIM = " "  # the label of a value that is printed alone, ready to be copied


@dataclass(frozen=True)
class Measure:
    """How one value or column is named and shown, in print and in the data formats."""

    key: str  # in JSON and CSV; empty for a column that is only printed
    label: str  # in print; empty for a measure that is not printed
    decimals: int | None = None  # None for text
    suffix: str = ""
    meaning: str = ""
    class_width: float | None = None  # for a histogram, whose value is a list of counts


@dataclass(frozen=True)
class Figures:
    """Single values: `LABEL = VALUE` lines, and one JSON object."""

    key: str  # empty puts them at the top level of the JSON
    heading: str
    values: Sequence[tuple[Measure, Any]]


@dataclass(frozen=True, eq=False)
class Spread:
    """A block of columns that belong together, such as each unit's share of an atom's calls."""

    measure: Measure
    names: Sequence[str]
    values: Floats  # [row, name]


@dataclass(frozen=True)
class Table:
    """Rows, of which the first column is the id. In JSON, a list of objects."""

    key: str  # empty for a table that is only printed
    heading: str  # empty for a table that is not printed
    columns: Sequence[tuple[Measure, Any]]
    spread: Spread | None = None
    most_printed: int | None = None  # rows; the data formats have them all
    row_keys: Sequence[str] | None = None  # in CSV, where the first column does not tell rows apart
    id_columns: int = 1  # in print, the leading columns that every panel repeats
    is_on_page: bool = True  # False if a chapter of the page shows the same figures


class Change(float):
    """A difference, which is printed with its sign."""


@dataclass(frozen=True, eq=False)
class PlanMarks:
    """What a map of districts adds, so that several plans can be compared."""

    ids: Sequence[str]  # the districts of all the plans, so that each keeps its colour
    touching: Sequence[tuple[int, int]]  # pairs of `ids` that should differ in colour
    figures: Sequence[str]  # [district of the map's study]: written under its name
    figure_meaning: str
    moved: Flags  # [atom]: it is hatched
    moved_meaning: str


@dataclass(frozen=True, eq=False)
class Map:
    """A map of a study's atoms and units, shaded by a measure or coloured by district."""

    title: str
    study: Study
    measure: Measure | None = None  # what shades the atoms; None colours them by district
    values: Any = None  # [atom]
    kind: str | None = None  # mark only the units of this kind
    plan: PlanMarks | None = None


@dataclass(frozen=True, eq=False)
class Bars:
    """A bar chart, with a bar for each name, and a dashed line at `reference` if that is given."""

    title: str
    names: Sequence[str]
    values: Any
    measure: Measure  # its label is the unit of the values
    reference: float | None = None
    reference_name: str = "average"
    upright: bool = False
    top: float | None = None  # the axis reaches this value, so that charts can share a scale


@dataclass(frozen=True, eq=False)
class Series:
    """One line of a chart, or a set of dots if `points` is true."""

    name: str
    x: Any
    y: Any
    points: bool = False


class Mark(NamedTuple):
    """A named upright line."""

    x: float
    name: str


@dataclass(frozen=True, eq=False)
class Lines:
    """A chart of one or more series. `top` fixes the end of the y axis."""

    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    mark: Mark | None = None
    top: float | None = None
    from_zero: bool = True
    x_names: Sequence[str] = ()  # if x counts things that have names, from 0


@dataclass(frozen=True, eq=False)
class Feature:
    """A thing for a GIS. One of `atom`, `area` and `shares` says where in the drawing it is."""

    properties: Mapping[str, Any]  # single values
    drawing: Drawing | None
    atom: int | None = None
    area: Sequence[int] = ()  # atoms, dissolved into one shape
    shares: Mapping[int, float] = field(default_factory=dict)  # a point, amid these places


@dataclass(frozen=True, eq=False)
class Features:
    """A report's features for GeoJSON."""

    drawing: Drawing | None  # that of the atoms
    make: Callable[[], Iterable[Feature]]  # called only if they are written


class Tone(StrEnum):
    """Whether a finding or a cell is good or bad news, which sets its colour on a page."""

    GOOD = "good"
    BAD = "bad"
    OPEN = "open"  # it cannot be told
    NEUTRAL = "neutral"


@dataclass(frozen=True)
class Finding:
    """One conclusion of a report, in sentences."""

    lead: str  # a sentence that can stand alone
    text: str
    tone: Tone | None = None  # None for the one that sums up the rest
    points: Mapping[str, str] = field(default_factory=dict)  # further sentences, by their topic

    def __str__(self) -> str:
        points = (f"{topic}: {text}" for topic, text in self.points.items() if text)
        return " ".join(filter(None, (self.lead, self.text, *points)))


@dataclass(frozen=True)
class Cell:
    """One cell of a scorecard, with an optional second line and bar."""

    text: str
    detail: str = ""
    tone: Tone | None = None
    bar: float | None = None  # from 0 to 1
    mark: float | None = None  # on the bar
    flag: str = ""  # why the cell stands out


@dataclass(frozen=True)
class Scorecard:
    """A small table that is read at a glance."""

    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    is_chart: bool = False  # its bars are compared, so its columns are equally wide


@dataclass(frozen=True, eq=False)
class Area:
    """A group of atoms on an `AreaMap`, with the figure that labels it and a longer note."""

    name: str
    atoms: Ints
    grade: int | None  # its place in the map's grades; None if it has too few calls
    figure: str
    note: str
    is_unsure: bool = False


@dataclass(frozen=True, eq=False)
class AreaMap:
    """Groups of atoms, graded against a limit. It needs no deck."""

    GOOD_GRADES: ClassVar[int] = 2

    title: str
    subtitle: str
    drawing: Drawing
    areas: Sequence[Area]
    grades: Sequence[str]  # five, from the best
    stations: Mapping[str, Floats]  # on the drawing's plane
    caption: str
    is_labelled: bool


@dataclass(frozen=True)
class Chapter:
    """A section of a page: paragraphs, scorecards and maps under one heading."""

    heading: str
    text: Sequence[str] = ()
    scorecards: Sequence[Scorecard] = ()
    maps: Sequence[AreaMap] = ()
    small_print: Sequence[str] = ()


Block = Figures | Table
Picture = Map | Bars | Lines


@dataclass(frozen=True)
class Document:
    """One report, which any format can write."""

    model: str  # the first line in print
    title: str
    blocks: Sequence[Block]
    heading: Sequence[tuple[str, str]] = ()  # printed only
    notes: Sequence[str] = ()
    extra: Mapping[str, Any] = field(default_factory=dict)  # JSON only
    headline: Sequence[tuple[str, str]] = ()  # on a page only: a figure, and what it means
    pictures: Sequence[Picture] = ()  # on a page only
    features: Features | None = None  # in GeoJSON only
    findings: Sequence[Finding] = ()  # they open a page and the printed report, and are in JSON
    chapters: Callable[[], Sequence[Chapter]] | None = None  # called only for a page


def shown_if(condition: object, label: str) -> str:
    """Return the label if `condition` is true, or else an empty label, which is not printed.

    JSON and CSV have the value either way.
    """
    return label if condition else ""


def pick(measures: Iterable[Measure], values: Mapping[str, Any]) -> list[tuple[Measure, Any]]:
    """Return each measure that is a key of `values`, with its value, in the measures' order.

    A measure is followed by its confidence interval, if `values` has that too.
    """
    both = (
        m
        for one in measures
        for m in (one, Measure(one.key + SUFFIX, one.label and PLUS_MINUS, one.decimals))
    )
    return [(measure, values[measure.key]) for measure in both if measure.key in values]


def from_rows(
    measures: Iterable[Measure], rows: Sequence[Mapping[str, Any]]
) -> list[tuple[Measure, Any]]:
    """Return a table's columns: each measure that the first row has, with its value in every row.

    With no rows, every measure gets an empty column.
    """
    return [(m, [row.get(m.key) for row in rows]) for m in measures if not rows or m.key in rows[0]]
