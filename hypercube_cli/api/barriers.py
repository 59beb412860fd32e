"""The layer of barriers that `district` may be given."""

from typing import Any

from hypercube_cli.api.study import Study, run_of
from hypercube_cli.deck.joins.ground import Ground
from hypercube_cli.errors import OptionError
from hypercube_cli.inputs.diagnostics import Faults, refuse
from hypercube_cli.inputs.encoding import read_source
from hypercube_cli.inputs.layers.reader import read_layer
from hypercube_cli.inputs.source import Location, Source
from hypercube_cli.inputs.table.file import TableFile
from hypercube_cli.util.front_end import option


def read_barriers(path: str, study: Study) -> Any:
    """Return the layer's lines and polygons, as Shapely shapes on the atoms' plane."""
    import shapely

    if (drawing := study.geography.drawing) is None:
        raise OptionError(f"{option('barrier')} needs the atoms' coordinates. Give them x and y.")
    faults, whole = Faults(), Location(Source(path))
    layer = read_layer(TableFile(path), faults, "lines")
    faults.check()
    if layer is None:
        read_source(path)  # which refuses a file that cannot be opened
    if layer is None or layer.shapes is None or not (shapely.length(layer.shapes) > 0).any():
        cure = "Give lines or polygons, as in a Shapefile, a GeoPackage or a GeoJSON collection."
        refuse(whole, "this is not a layer of barriers", cure)
    shapes = layer.shapes[shapely.length(layer.shapes) > 0]
    ground = Ground(run_of(study).deck["atoms"], drawing.frame)
    frame = ground.frame_of_file(Location(layer.source), shapely.get_coordinates(shapes))
    shapes = shapely.make_valid(shapely.transform(shapes, lambda xy: drawing.flat(xy, frame)))
    if not shapely.STRtree(shapes).query(drawing.cells, "intersects").size:
        refuse(whole, "no barrier meets any atom", "Check the layer's reference system.")
    return shapes
