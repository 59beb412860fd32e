"""The keys of a standard, in a deck or in a file of its own."""

from typing import Any

from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.field_types import (
    AMOUNT,
    COUNT,
    ID,
    POSITIVE,
    Either,
    Field,
    Flag,
    Json,
    Keyword,
    ListOf,
    MapOf,
    Number,
    Record,
    Spec,
    String,
)
from hypercube_cli.inputs.limits import SMALLEST_POSITIVE
from hypercube_cli.inputs.source import Text
from hypercube_cli.model.standards import INTERVALS, LAST

MOST_LINES = 200
_WORDS = Either(ListOf(ID, least=1), ID)


class _Place(Spec):
    """A place in the order of arrival."""

    def wanted(self) -> str:
        return f"a whole number, or {LAST}"

    def convert(self, node: Text, name: str, faults: Faults) -> Any:
        return LAST if node.strip().casefold() == LAST else COUNT.convert(node, name, faults)

    def json_schema(self) -> Json:
        return {"anyOf": [COUNT.json_schema(), {"const": LAST}]}


LINE = Record(
    {
        "id": Field(ID, "the line's name", required=True),
        "interval": Field(Keyword(INTERVALS), "the time that is judged; default response"),
        "minutes": Field(POSITIVE, "the limit on that time"),
        "seconds": Field(POSITIVE, "the same, in seconds"),
        "share": Field(
            Number(least=SMALLEST_POSITIVE, most=1),
            "of the calls, that must be within the limit; default 0.9",
        ),
        "mean_minutes": Field(POSITIVE, "a limit on the mean, alone or as well"),
        "kind": Field(_WORDS, "only units of this kind count, or of these"),
        "arrival": Field(_Place(), "the unit timed: 1 (default), 2 and so on, or `last`"),
        "people": Field(
            POSITIVE, "in place of `arrival`: time the unit whose `crew` completes this force"
        ),
        "conveying": Field(
            Flag(), "in place of `arrival`: time the unit that takes the patient, if one does"
        ),
        "types": Field(_WORDS, "only calls of these types"),
        "except_types": Field(_WORDS, "no calls of these types"),
        "priorities": Field(_WORDS, "only calls of these priorities"),
        "only_if_sent": Field(
            Flag(), "leave out the calls that were not sent the unit or the force; default false"
        ),
    }
)
LINES = ListOf(LINE, "a standard", 1, MOST_LINES)
STANDARD_FILE = Record(
    {
        "title": Field(String(blank=True), "heads the report"),
        "standards": Field(LINES, "its lines", required=True),
        "crews": Field(MapOf(AMOUNT), "for a kind or a unit, its people, where no deck says"),
        "assumes": Field(ListOf(String()), "sentences that the report gives as notes"),
    }
)
