import json
import os
import shutil
import subprocess
from html.parser import HTMLParser
from pathlib import Path

import pytest
from support import DECKS, WINNIPEG, column, data, hypercube, line_deck, refusal, write

MARKUP = '<script>document.title="run"</script><img src=x> $x^2$ & "q"'
BROWSER = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.classes, self.texts = [], [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.classes.append(dict(attributes).get("class"))

    def handle_data(self, text):
        self.texts.append(text)


def page_of(deck):
    result = hypercube("run -f html", deck)
    assert result.exit_code == 0, result.stderr
    return result.stdout


@pytest.mark.skipif(BROWSER is None, reason="needs Chromium or Chrome")
def test_in_a_browser_the_page_is_whole_and_markup_stays_text():
    units = [{"id": MARKUP, "at": "a"}, {"id": "east", "at": "c"}]
    deck = line_deck(title=MARKUP, units=units, target_minutes=1, scenarios=[{"name": MARKUP}])
    path = write(page_of(write(deck)), "page.html").resolve()
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync --dump-dom"
    flags += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [
        BROWSER,
        *flags.split(),
        f"--user-data-dir={Path('profile').resolve()}",
        path.as_uri(),
    ]
    page = Page(subprocess.run(command, capture_output=True, text=True, timeout=90).stdout)
    assert not {"script", "img", "link"} & set(page.tags)
    assert page.texts.count(MARKUP) >= 3
    assert page.classes.count("atom") == 3 * page.classes.count("map") == 12
    assert "Time that each unit is busy" in page.texts


def test_the_page_has_the_comparison_and_is_the_same_every_time():
    html = page_of(DECKS / "winnipeg-scenarios.yaml")
    assert html == page_of(DECKS / "winnipeg-scenarios.yaml")
    assert html.index("SCENARIOS SIDE BY SIDE") < html.index("<h1>growth")
    assert Page(html).classes.count("atom") == 137 * 2 * 4


def without_coordinates():
    matrix = {"destinations": ["a", "c"], "rows": {"a": [0, 1], "c": [1, 0]}}
    return write(
        line_deck(atoms=[{"id": id, "calls": 1} for id in "ac"], travel={"matrix": matrix})
    )


def test_a_deck_without_coordinates_gets_a_page_without_a_map_and_no_geojson():
    classes = Page(page_of(without_coordinates())).classes
    assert (classes.count("map"), classes.count("chart")) == (0, 2)
    assert "needs x and y" in refusal("run -f geojson deck.yaml")


def square(x):
    ring = [[x, 52], [x + 0.01, 52], [x + 0.01, 52.01], [x, 52.01], [x, 52]]
    return {"type": "Polygon", "coordinates": [ring]}


def geojson_deck(geometries, **travel):
    features = [
        {"type": "Feature", "id": id, "geometry": geometry, "properties": {"Calls": 1}}
        for id, geometry in zip("abc", geometries, strict=True)
    ]
    write(json.dumps({"type": "FeatureCollection", "features": features}), "zones.geojson")
    return write(line_deck(atoms="zones.geojson", travel={"speed_kmh": 60} | travel))


def test_polygons_go_in_and_come_out_and_their_centroids_act_as_points():
    wests = [5.0, 5.25, 5.5]
    points = [{"type": "Point", "coordinates": [x + 0.005, 52.005]} for x in wests]
    expected = data("run", geojson_deck(points))["region"]
    deck = geojson_deck(map(square, wests))
    assert data("run", deck)["region"] == pytest.approx(expected)
    features = json.loads(hypercube("run -f geojson", deck).stdout)["features"]
    assert column(features, "geometry")[:3] == [square(x) for x in wests]
    assert column(column(features, "properties"), "kind") == ["atom"] * 3 + ["unit"] * 2
    assert "ground nearest" not in page_of(deck)


def test_a_polygon_gives_its_area():
    deck = geojson_deck(map(square, [5.0, 5.25, 5.5]), intra_factor=1)
    sides_km = 1.1127 * 0.6867  # 0.01° of latitude and of longitude at 52° north
    write(deck.read_text().replace("calls_per_hour: 1", "calls_per_hour: 1e-6"))
    assert data("run", deck)["atoms"][0]["travel_minutes"] == pytest.approx(sides_km**0.5, rel=1e-3)


def test_a_line_is_refused_by_its_number():
    line = {"type": "LineString", "coordinates": [[5, 52], [5, 53]]}
    assert "zones.geojson, feature:2: error" in refusal(
        "run", geojson_deck([square(5), line, None])
    )


def test_planar_coordinates_become_degrees_with_a_crs_and_warn_without():
    assert "travel.crs" in hypercube("run -f geojson", WINNIPEG).stderr
    atoms = [{"id": id, "x": 500_000, "y": 1000 * k, "calls": 1} for k, id in enumerate("abc")]
    travel = {"coordinates": "m", "crs": "EPSG:32631", "speed_kmh": 50}
    text = hypercube("run -f geojson", write(line_deck(atoms=atoms, travel=travel))).stdout
    assert json.loads(text)["features"][0]["geometry"]["coordinates"] == [3, 0]  # the zone's origin
