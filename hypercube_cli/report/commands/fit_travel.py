"""The report on fitted travel-time curves."""

from collections.abc import Mapping

import numpy as np

from hypercube_cli.calibration.travel_curves import Fit, Runs
from hypercube_cli.report.document import VERBATIM, Document, Figures, Lines, Series, Table
from hypercube_cli.report.document import Measure as M

FORMULAS = {
    "square_root": "c√D",
    "linear": "a + bD",
    "piecewise": "c√D to d, then a + bD",
    "power": "alpha D^beta",
}
MOST_POINTS, MOST_PLOTS = 400, 12
Fitted = tuple[Runs, dict[str, Fit]]


def curve_line(fit: Fit) -> str:
    digits = {
        key: np.format_float_positional(fit.values[key], 4, fractional=False, trim="-")
        for key in "cdab"
    }
    return "curve: {" + ", ".join(f"{key}: {value}" for key, value in digits.items()) + "}"


def curves_document(
    title: str, whole: Fitted, groups: Mapping[str, Fitted], notes: list[str]
) -> Document:
    every: dict[str | None, Fitted] = dict([(None, whole), *groups.items()])
    fits = [
        (group, name, fit) for group, (_, found) in every.items() for name, fit in found.items()
    ]
    values = [(group, name, key, fit) for group, name, fit in fits for key in fit.values]

    def names(rows: list) -> list[tuple[M, list]]:  # type: ignore[type-arg]
        return [
            (M("curve", "CURVE"), [row[1] for row in rows]),
            (M("group", ""), [row[0] for row in rows]),
            (M("", "GROUP" * bool(groups)), [row[0] or "(all)" for row in rows]),
        ]

    quality = [
        (M("", "MINUTES FOR D MILES"), [FORMULAS[name] for _, name, _ in fits]),
        (M("runs", "RUNS", 0), [every[group][0].count.sum() for group, _, _ in fits]),
        (M("r_squared", "R SQUARED", 4), [fit.r_squared for _, _, fit in fits]),
        (M("rms_minutes", "RMS ERROR, MINUTES", 4), [fit.rms_minutes for _, _, fit in fits]),
    ]
    parameters = [
        (M("parameter", "PARAMETER"), [key for _, _, key, _ in values]),
        (M("value", "VALUE", 4), [fit.values[key] for _, _, key, fit in values]),
        (
            M("standard_error", "STANDARD ERROR", 4),
            [f.standard_errors[key] for _, _, key, f in values],
        ),
    ]
    lines = [
        (M("group", "GROUP"), list(groups)),
        (M("piecewise", ""), [found["piecewise"].values for _, found in groups.values()]),
        (
            M("deck_line", "FOR A DECK"),
            [curve_line(found["piecewise"]) for _, found in groups.values()],
        ),
    ]
    blocks: list[Table | Figures] = [
        Table("fits", "GOODNESS OF FIT", names(fits) + quality),
        Table("parameters", "PARAMETERS", names(values) + parameters),
        Table("groups", "THE PIECEWISE CURVE OF EACH GROUP" * bool(groups), lines),
        Figures(
            "",
            "FOR THE TRAVEL SECTION OF A DECK",
            [(M("deck_line", VERBATIM), curve_line(whole[1]["piecewise"]))],
        ),
    ]
    return Document(
        "TRAVEL TIME ANALYSIS",
        title,
        blocks,
        notes=notes,
        extra={name: fit.values for name, fit in whole[1].items()},
        pictures=[_plot(group, *fitted) for group, fitted in list(every.items())[:MOST_PLOTS]],
    )


def _plot(group: str | None, runs: Runs, fits: dict[str, Fit]) -> Lines:
    miles, step = np.linspace(0, runs.miles.max(), 200), 1 + len(runs.miles) // MOST_POINTS
    series = [
        Series(name.replace("_", " "), miles, fit.minutes(miles)) for name, fit in fits.items()
    ]
    series.append(Series("observed", runs.miles[::step], runs.minutes[::step], points=True))
    return Lines(f"Travel time and distance: {group or 'all runs'}", "miles", "minutes", series)
