"""Write the synthetic police example into decks/: a layer of areas, and two weeks of log.

python -m tools.police
"""

import json
import math
from pathlib import Path

from benchmarks import precinct

FOLDER = Path(__file__).parents[1] / "decks"
WEST, SOUTH, MILES_IN_A_DEGREE = -100.0, 40.0, 69.05


def degrees(x: float, y: float) -> list[float]:
    east = x / MILES_IN_A_DEGREE / math.cos(math.radians(SOUTH))
    return [round(WEST + east, 5), round(SOUTH + y / MILES_IN_A_DEGREE, 5)]


def main() -> None:
    features = [
        {
            "type": "Feature",
            "properties": {"id": precinct.name_of(area)},
            "geometry": {
                "type": "Polygon",
                "coordinates": [[degrees(*corner) for corner in precinct.ring_of(area)]],
            },
        }
        for area in precinct.AREAS
    ]
    lines = ",\n".join(map(json.dumps, features))
    text = f'{{"type": "FeatureCollection", "features": [\n{lines}\n]}}\n'
    (FOLDER / "police-areas.geojson").write_text(text, "utf-8")
    rows = precinct.log_rows(precinct.simulate(precinct.TODAY, 14, 1), precinct.TODAY)
    for row in rows:
        row["lon"], row["lat"] = degrees(row.pop("x"), row.pop("y"))
    precinct.write_table(FOLDER / "police-log.csv", rows)


if __name__ == "__main__":
    main()
