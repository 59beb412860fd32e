"""Which layer of a file is meant."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from hypercube_cli.inputs.diagnostics import Faults, quoted, refuse
from hypercube_cli.inputs.limits import MOST_ATOMS, MOST_EDGES, MOST_LAYER_ROWS
from hypercube_cli.inputs.source import Location, Source
from hypercube_cli.inputs.table.file import TableFile
from hypercube_cli.util.text import listed


class Wanted(NamedTuple):
    """What a reader looks for in a file with several layers: a kind of shape, and columns."""

    holding: str = ""  # points, lines or polygons
    has_columns: Callable[[list[str]], bool] | None = None

    def most_rows(self, file: TableFile) -> int:
        """Return the limit on the layer's rows: that of roads, of places, or of anything else."""
        if self.holding == "lines":
            return MOST_EDGES
        is_of_places = self.holding and self.has_columns and not file.where
        return MOST_ATOMS if is_of_places else MOST_LAYER_ROWS


def check_rows(count: int, most: int, name: str) -> None:
    """Refuse the file `name` if its `count` of rows is over `most`."""
    if count > most:
        problem = f"the table has too many rows: the limit is {most:,}"
        refuse(Location(Source(name)), problem, "Keep only the rows that the run needs.")


class Listed(NamedTuple):
    """A layer that is not yet read."""

    name: str
    holding: str  # empty for a table, or for mixed shapes
    columns: list[str]


def choose(layers: Sequence[Listed], file: TableFile, wanted: Wanted) -> int:
    """Return the index of the layer that the file's options name, or else of the one that fits.

    If several layers fit `wanted`, the file is refused.
    """
    location = file.named_at or Location(Source(file.path))
    every = listed((f"{quoted(each.name)} ({each.holding or 'other'})" for each in layers), 30)
    if not layers:
        refuse(location, f"{file.path} has no layer of features", "Export it again from your GIS.")
    if file.layer is not None:
        names = [each.name for each in layers]
        meant = [at for at, name in enumerate(names) if name == file.layer] or [
            at for at, name in enumerate(names) if _form(name) == _form(file.layer)
        ]
        if len(meant) > 1:
            sharing = listed(quoted(names[at]) for at in meant)
            problem = f"the layer {quoted(file.layer)} is ambiguous: {file.path} has {sharing}"
            refuse(
                location, problem, f"Choose one, as with {file.setting('layer', names[meant[0]])}."
            )
        if not meant:
            refuse(location, f"{file.path} has no layer {quoted(file.layer)}", f"It has {every}.")
        return meant[0]
    fitting = list(range(len(layers)))
    if wanted.has_columns:
        fitting = [at for at in fitting if wanted.has_columns(layers[at].columns)] or fitting
    if wanted.holding:
        fitting = [at for at in fitting if layers[at].holding == wanted.holding] or fitting
    if len(fitting) > 1:
        example = layers[fitting[0]].name
        cure = f"Choose one, as with {file.setting('layer', example)}."
        if file.named_at is None:  # only a deck can name a layer
            cure = f"Save one as a file of its own, as with `ogr2ogr OUT.gpkg FILE {example}`."
        refuse(location, f"{file.path} has several layers: {every}", cure)
    return fitting[0]


def _form(name: str) -> str:
    return name.casefold().removesuffix(".shp").rpartition("/")[-1]


def warn_of_idle_layer(file: TableFile, faults: Faults) -> None:
    """Warn if a layer is named for a file that has only one."""
    if file.layer is not None:
        problem = f"the layer {quoted(file.layer)} has no effect, since {file.path} has no others"
        faults.warn(file.named_at or Location(Source(file.path)), problem, "Remove `layer`.")
