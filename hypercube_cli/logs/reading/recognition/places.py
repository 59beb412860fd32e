"""Which columns hold a call's coordinates."""

from itertools import product

import numpy as np

from hypercube_cli.logs.reading.contents import Contents
from hypercube_cli.logs.reading.recognition.scores import (
    CERTAIN,
    HINTED,
    LIKELY,
    LISTED,
    NAMED,
    POOR,
    POSSIBLE,
    SILENT,
    Choices,
    Words,
    ranked,
)


def choose_coordinates(choices: Choices) -> None:
    """Take the best pair of x and y, or a column of points if that scores more."""
    if "point" in choices.found:
        for key in "xy":
            choices.found.pop(key, None)
        return
    pairs = list(product(_axis(choices, "x").items(), _axis(choices, "y").items()))
    options = [
        (
            n,
            Words(
                min(east.points, north.points),
                (-east.points - north.points, *east.rank, *north.rank),
            ),
            fit,
        )
        for n, ((x, east), (y, north)) in enumerate(pairs)
        if (fit := _pair_fit(choices.columns, x, y, max(east.points, north.points))) is not None
    ]
    is_axis_named = choices.found.keys() & {"x", "y"}
    for at, words in ({} if is_axis_named else choices.free("point")).items():
        column = choices.columns[at]
        if column.is_plainly_points or (words.points >= NAMED and column.is_points):
            fit = POSSIBLE if words.points >= NAMED else LIKELY if words.points else CERTAIN
            options.append((len(pairs) + at, Words(words.points, (0, *words.rank)), fit))
    for n, words in ranked(options)[:1]:
        if n >= len(pairs):
            choices.take("point", n - len(pairs), words)
        else:
            for key, (at, own) in zip("xy", pairs[n], strict=True):
                choices.take(key, at, own)


def _axis(choices: Choices, key: str) -> dict[int, Words]:
    if key in choices.found:
        return {choices.found[key]: Words(LISTED)}
    return {
        at: words
        for at, words in choices.free(key).items()
        if words.points == LISTED or choices.columns[at].is_numbers
    }


def _pair_fit(columns: list[Contents], x: int, y: int, most_words: int) -> int | None:
    east, north = columns[x], columns[y]
    if x == y:
        return None
    if not (east.filled and north.filled) or len(east.counts) == len(north.counts) == 1:
        return POOR
    is_alike = (east.is_degrees and north.is_degrees) or (east.is_grid and north.is_grid)
    if most_words > SILENT:
        is_varied = most_words == HINTED and min(map(len, (east.counts, north.counts))) > 10
        return LIKELY if is_alike or (is_varied and abs(x - y) == 1) else POSSIBLE
    if not is_alike or abs(x - y) > 1:
        return None
    if not east.is_degrees:
        return CERTAIN if x < y else None
    longitude, latitude = np.median(east.numbers), np.median(north.numbers)
    if max(abs(longitude), abs(latitude)) < 10:
        return None  # as likely minutes
    # No town lies south of 56 degrees or north of 72. Otherwise latitude is written first.
    is_latitude = [-56 < value < 72 for value in (longitude, latitude)]
    return CERTAIN if is_latitude[1] and (y < x or not is_latitude[0]) else None
