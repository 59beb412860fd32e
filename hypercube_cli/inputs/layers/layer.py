"""A layer, whichever format held it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hypercube_cli.inputs.source import Source

FEATURE_ID = "FID"


@dataclass(frozen=True, eq=False)
class Layer:
    """The features of a GIS layer, or the rows of a Parquet table, as columns."""

    source: Source  # it has the declared system, and its locations count features from 1
    columns: Mapping[str, Any]  # a NumPy array [feature] for each; a blank is None or NaN
    shapes: Any | None  # [feature]: flat Shapely geometries, or None; None for a plain table
    feature_ids: Any | None = None  # [feature]: the numbers that a GIS shows, if the file has any


def layer_source(name: str, crs: str | None) -> Source:
    """Return the source for a layer's locations, which count features in place of lines."""
    return Source(f"{name}, feature", is_layer=True, crs=crs)
