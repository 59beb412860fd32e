"""Bar and line charts as inline SVG."""

import io
import re
import warnings
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hypercube_cli.report.document import Bars, Lines
from hypercube_cli.util.text import printable

# Okabe and Ito's colours, which stay distinct under colour blindness. Dashes do so in grey.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
BAR_COLOUR, REFERENCE_COLOUR = COLOURS[:2]
DASHES = ("-", "--", "-.", ":")
INK, GRID = "#1c2833", "#e3e7eb"
MOST_NAMED_BARS = 32
MOST_LETTERS_IN_A_ROW = 60
STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "hypercube",
    "text.parse_math": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#8794a1",
    "axes.axisbelow": True,
    "grid.color": GRID,
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.color", "ytick.color"), INK),
}


def chart_svg(chart: Bars | Lines, name: str) -> str:
    """Return the chart as an `<svg>` element.

    `name` must be unique on the page. It keeps this chart's ids apart from those of the others.
    """
    buffer = io.StringIO()
    with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the browser picks the font
        figure = Figure(figsize=(5.4, 3.1), layout="constrained")
        if isinstance(chart, Lines):
            _lines(figure.subplots(), chart)
        else:
            _bars(figure, chart)
        figure.savefig(
            buffer, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
        )
    svg = buffer.getvalue()
    svg = re.sub(
        r"<defs>\s*<style.*?</defs>", "", svg[svg.index("<svg") :], count=1, flags=re.DOTALL
    )
    return re.sub(r'(<[^<>]*? id="|<[^<>]*?"url\(#|<[^<>]*? xlink:href="#)', rf"\g<1>c{name}-", svg)


def _bars(figure: Figure, chart: Bars) -> None:
    axes, values = figure.subplots(), np.asarray(chart.values, float)
    at, names = np.arange(len(values)), [_short(name) for name in chart.names]
    upright = chart.upright or len(values) > MOST_NAMED_BARS
    if upright:
        axes.bar(at, values, color=BAR_COLOUR, width=0.8 if len(values) < 80 else 1)
        step = 1 + len(values) * max(map(len, names), default=0) // MOST_LETTERS_IN_A_ROW
        axes.set_xticks(at[::step], names[::step])
        axes.set_ylabel(chart.measure.label.lower())
        axes.grid(axis="y")
    else:
        figure.set_figheight(max(2.0 if len(values) < 4 else 3.1, 0.8 + 0.17 * len(values)))
        bars = axes.barh(at, np.nan_to_num(values), color=BAR_COLOUR, height=0.65)
        labels = ["" if np.isnan(v) else f"{v:.{chart.measure.decimals}f}" for v in values]
        axes.bar_label(bars, labels, padding=3, bbox={"color": "white", "pad": 0.3})
        axes.set_yticks(at, names)
        axes.set_ylim(len(values) - 0.4, -0.6)
        axes.set_xlabel(chart.measure.label.lower())
        axes.margins(x=0.12)
        axes.grid(axis="x")
    if chart.top:
        (axes.set_ylim if upright else axes.set_xlim)(0, 1.12 * chart.top)
    _keep_counts_whole(axes.yaxis if upright else axes.xaxis, [values])
    if chart.reference is not None and np.isfinite(chart.reference):
        line = axes.axhline if upright else axes.axvline
        line(
            chart.reference,
            color=REFERENCE_COLOUR,
            linestyle="--",
            linewidth=1.2,
            label=chart.reference_name,
        )
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), frameon=False, borderaxespad=0)


def _lines(axes: Any, chart: Lines) -> None:
    for index, series in enumerate(chart.series):
        style: dict[str, Any] = {
            "color": COLOURS[index % len(COLOURS)],
            "label": _short(series.name),
        }
        if chart.x_names:
            style |= {"marker": "o", "markersize": 4}
        if series.points:
            axes.plot(series.x, series.y, "o", markersize=3.5, alpha=0.7, **style)
        else:
            axes.plot(series.x, series.y, DASHES[index % len(DASHES)], linewidth=1.8, **style)
    if chart.mark:
        axes.axvline(
            chart.mark.x,
            color=REFERENCE_COLOUR,
            linestyle="--",
            linewidth=1.2,
            label=chart.mark.name,
        )
    axes.set(xlabel=chart.x_label, ylabel=chart.y_label)
    if chart.from_zero:
        axes.set_xlim(left=0)
        axes.set_ylim(0, chart.top and 1.02 * chart.top)
    _keep_counts_whole(axes.xaxis, [series.x for series in chart.series])
    _keep_counts_whole(axes.yaxis, [series.y for series in chart.series])
    if chart.x_names:
        _name_the_ticks(axes, chart)
    axes.grid()
    if axes.get_legend_handles_labels()[0]:
        axes.legend(frameon=False)


def _keep_counts_whole(axis: Any, columns: list[Any]) -> None:
    """An axis of whole numbers counts things, and has no tick at two and a half of them."""
    if all((np.nan_to_num(np.asarray(values, float)) % 1 == 0).all() for values in columns):
        ticks = MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)
        axis.set_major_locator(ticks)


def _name_the_ticks(axes: Any, chart: Lines) -> None:
    names = [_short(name) for name in chart.x_names]
    is_crowded = len(names) * max(map(len, names)) > MOST_LETTERS_IN_A_ROW
    slant = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if is_crowded else {}
    axes.set_xticks(range(len(names)), names, **slant)
    axes.set_xlim(-0.5, len(names) - 0.5)
    axes.set_ylim(top=1.1 * axes.get_ylim()[1])


def _short(text: str) -> str:
    text = printable(text)
    return text if len(text) <= 28 else text[:27] + "…"
