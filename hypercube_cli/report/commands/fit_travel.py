"""The report on fitted travel-time curves."""

from typing import Any

import numpy as np

from hypercube_cli.calibration.travel_curves import Fit, Fitted, Runs, TravelFits
from hypercube_cli.report.document import (
    VERBATIM,
    Document,
    Figures,
    Lines,
    Series,
    Table,
    from_rows,
    shown_if,
)
from hypercube_cli.report.document import Measure as M

FORMULAS = {
    "square_root": "c√D",
    "linear": "a + bD",
    "piecewise": "c√D to d, then a + bD",
    "power": "alpha D^beta",
}
QUALITY = (
    M("runs", "RUNS", 0),
    M("r_squared", "R SQUARED", 4),
    M("rms_minutes", "RMS ERROR, MINUTES", 4),
)
PARAMETER = (
    M("parameter", "PARAMETER"),
    M("value", "VALUE", 4),
    M("standard_error", "STANDARD ERROR", 4),
    M("low", "95% FROM", 4),
    M("high", "TO", 4),
)
GROUP = (M("group", "GROUP"), M("piecewise", ""), M("deck_line", "FOR A DECK"))
MOST_POINTS, MOST_PLOTS = 400, 12
Row = dict[str, Any]


def curve_line(fit: Fit) -> str:
    """Return a piecewise fit as the `curve:` line of a deck, to 4 significant digits."""
    digits = {
        key: np.format_float_positional(fit.values[key], 4, fractional=False, trim="-")
        for key in ("c", "d", "a", "b")
    }
    return "curve: {" + ", ".join(f"{key}: {value}" for key, value in digits.items()) + "}"


def fit_travel_document(title: str, found: TravelFits) -> Document:
    """Return the report: each curve's parameters and fit, for all the runs and for each group."""
    every: dict[str | None, Fitted] = dict([(None, found.whole), *found.groups.items()])
    fits, parameters = list[Row](), list[Row]()
    for group, fitted in every.items():
        for curve, fit in fitted.fits.items():
            head = {"curve": curve, "group": group}
            quality = {"r_squared": fit.r_squared, "rms_minutes": fit.rms_minutes}
            fits.append({**head, "runs": fitted.runs.count.sum(), **quality})
            parameters += [
                {
                    **head,
                    "parameter": key,
                    "value": value,
                    "standard_error": fit.standard_errors[key],
                    **fit.intervals[key]._asdict(),
                }
                for key, value in fit.values.items()
            ]
    piecewise = {group: fitted.fits["piecewise"] for group, fitted in found.groups.items()}
    groups = [
        {"group": group, "piecewise": fit.values, "deck_line": curve_line(fit)}
        for group, fit in piecewise.items()
    ]
    formulas = M("", "MINUTES FOR D MILES"), [FORMULAS[row["curve"]] for row in fits]
    deck_line = M("deck_line", VERBATIM), curve_line(found.whole.fits["piecewise"])
    blocks: list[Table | Figures] = [
        _table("fits", "GOODNESS OF FIT", fits, [formulas, *from_rows(QUALITY, fits)]),
        _table("parameters", "PARAMETERS", parameters, from_rows(PARAMETER, parameters)),
        Table(
            "groups",
            shown_if(groups, "THE PIECEWISE CURVE OF EACH GROUP"),
            from_rows(GROUP, groups),
        ),
        Figures("", "FOR THE TRAVEL SECTION OF A DECK", [deck_line]),
    ]
    return Document(
        "TRAVEL TIME ANALYSIS",
        title,
        blocks,
        notes=found.notes,
        extra={name: fit.values for name, fit in found.whole.fits.items()},
        pictures=[_plot(group, *fitted) for group, fitted in list(every.items())[:MOST_PLOTS]],
    )


def _table(key: str, heading: str, rows: list[Row], columns: list[tuple[M, Any]]) -> Table:
    """Each row begins with its curve and group. Its key in CSV is `curve/parameter/group`."""
    groups = [row["group"] for row in rows]
    head = [
        *from_rows((M("curve", "CURVE"), M("group", "")), rows),
        (M("", shown_if(any(groups), "GROUP")), [group or "(all)" for group in groups]),
    ]
    parts = ("curve", "parameter", "group")
    row_keys = ["/".join(row[part] for part in parts if row.get(part)) for row in rows]
    return Table(key, heading, head + columns, row_keys=row_keys)


def _plot(group: str | None, runs: Runs, fits: dict[str, Fit]) -> Lines:
    miles, step = np.linspace(0, runs.miles.max(), 200), 1 + len(runs.miles) // MOST_POINTS
    series = [
        Series(name.replace("_", " "), miles, fit.minutes(miles)) for name, fit in fits.items()
    ]
    series.append(Series("observed", runs.miles[::step], runs.minutes[::step], points=True))
    return Lines(f"Travel time and distance: {group or 'all runs'}", "miles", "minutes", series)
