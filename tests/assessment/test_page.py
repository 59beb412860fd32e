"""The findings and the study's page, on synthetic logs whose figures are counted by hand."""

import re
from datetime import datetime, timedelta

import numpy as np
from support import data, hypercube, line_deck, write

from hypercube_cli.report.commands.standards.maps import zones
from hypercube_cli.report.commands.standards.words import beside
from hypercube_cli.report.formats.html.area_maps import GRADE_COLOURS
from hypercube_cli.report.formats.html.maps import BLANK

TRAVEL = {"id": "near", "interval": "travel", "minutes": 4, "share": 0.9}


def town(*areas, without=()):
    """An area is its unit, its calls, and how many are late. Only late calls are at night."""
    rows = []
    for place, (unit, calls, late) in enumerate(areas):
        for call in range(calls):
            hour, minutes = (3, 6) if call < late else (15, 2)
            sent = datetime(2025, 1, 1, hour, place) + timedelta(days=call)
            row = {"incident": len(rows), "unit": unit, "x": 5 * place + call % 2, "y": call % 3}
            row |= {"dispatched": sent, "en route": sent + timedelta(minutes=1)}
            row |= {"arrived": sent + timedelta(minutes=1 + minutes)}
            rows.append({key: str(value) for key, value in row.items() if key not in without})
    return write("\n".join(map(",".join, [rows[0], *(row.values() for row in rows)])), "log.csv")


def asking(*lines):
    return f"--coordinates mile --standard {write({'standards': list(lines)}, 'standard.yaml')}"


def page(*arguments):
    result = hypercube("standards --format html", *arguments)
    assert result.exit_code == 0, result.output
    return result.stdout


def fills(html):
    found = re.findall(r'class="area" d="[^"]*" fill="([^"]*)"><title>([^<:]*)', html)
    return {name: fill for fill, name in found}


def test_a_missed_line_says_by_how_much_how_many_calls_where_and_when():
    log = town(("E1", 60, 0), ("E2", 40, 25))
    count, missed = data("standards", log, asking(TRAVEL))["findings"]
    assert "met none of the standard's 1 line" in count
    assert "observed: 100 calls in the dispatch log, 1 January 2025 to 1 March 2025" in count
    assert "75.0% were within 4 minutes, 15.0 points short" in missed
    assert "25 calls were late, 15 more than the line allows" in missed
    assert "missed in 1 of the 2 first-due areas: E2 (38%, 40 calls)" in missed
    assert "worst from 00:00 to 06:00 (0%)" in missed
    assert "chance" not in missed


def test_a_near_miss_is_hedged_and_names_no_main_cause():
    _, missed = data("standards", town(("E1", 48, 5)), asking(TRAVEL))["findings"]
    assert missed.startswith("'near' is missed, but within chance.")
    assert "1 more than the line allows" in missed
    assert "The main cause" not in missed


def test_what_cannot_be_judged_is_said_with_its_reason():
    lines = TRAVEL, TRAVEL | {"id": "whole", "interval": "response"}
    count, few, untimed = data("standards", town(("E1", 4, 0)), asking(*lines))["findings"]
    assert count.startswith("No line of the standard can be judged.")
    assert "It has 4 calls, and needs 10." in few
    assert "no time for received" in untimed


def test_rounding_never_carries_a_figure_to_the_limit():
    assert [beside(value, 90, 1) for value in (89.96, 90.04, 90, 85.04)] == [
        "89.96",
        "90.04",
        "90.0",
        "85.0",
    ]


def test_the_map_is_centred_on_the_lines_own_share_and_greys_too_few_calls():
    log = town(("E1", 60, 0), ("E2", 40, 8), ("E3", 9, 1))
    strict, lax = (fills(page(log, asking(TRAVEL | {"share": share}))) for share in (0.9, 0.75))
    assert (strict["E1"], strict["E3"]) == (GRADE_COLOURS[0], BLANK)
    assert (strict["E2"], lax["E2"]) == (GRADE_COLOURS[2], GRADE_COLOURS[1])


def test_a_log_without_units_is_mapped_by_zone_and_one_without_places_says_so():
    areas = ("E1", 60, 0), ("E2", 60, 40)
    shades = fills(page(town(*areas, without=["unit"]), asking(TRAVEL)))
    assert {shades["Zone 1"], shades["Zone 2"]} == {GRADE_COLOURS[0], GRADE_COLOURS[-1]}
    standard = asking(TRAVEL).removeprefix("--coordinates mile")
    assert "There is no map, as the log" in page(town(*areas, without=["x", "y"]), standard)


def test_every_zone_has_enough_calls_and_every_placed_atom_a_zone():
    random = np.random.default_rng(1)
    points, calls = random.random((500, 2)), random.poisson(2, 500)
    points[0] = np.nan
    zone = zones(points, calls, 40)
    assert zone[0] == -1
    held = np.bincount(zone[1:], calls[1:])
    assert 40 <= held.min() <= held.max() < 80 + calls.max()


def test_the_page_opens_with_findings_fetches_nothing_and_keeps_text_as_text():
    line = TRAVEL | {"id": "<script>x</script>"}
    html = page(town(("E<1>", 60, 0), ("E<2>", 40, 25)), asking(line))
    parts = (
        "The service met",
        "Each line of the",
        "Where each line is",
        "Why calls were",
        "<details",
    )
    places = [html.index(part) for part in parts]
    assert places == sorted(places)
    assert not re.search(r"<script|<link|<img|src=|href=\"[^#]|E<[12]", html)


def test_a_scenario_that_turns_a_line_is_said_to_be_simulated_and_is_framed():
    deck = line_deck(
        calls_per_hour=1,
        service_minutes=0.5,
        simulation={"days": 7},
        standards=[TRAVEL | {"minutes": 1.5}],
        scenarios=[{"name": "close east", "remove_units": ["east"]}],
    )
    html = page(write(deck)).replace("&#39;", "'")
    assert "simulated, not observed" in html
    assert "the scenario 'close east' turns 'near' from met to missed" in html
    assert html.count('class="bad flagged"') == 1


def test_the_model_is_said_to_be_better_where_it_leaves_out_call_handling():
    deck = write(line_deck(calls_per_hour=1, service_minutes=0.5, simulation={"days": 7}))
    log = write(
        "\n".join(
            ["incident,unit,atom,received,dispatched,arrived"]
            + [
                f"{day},west,a,2025-01-{day} 12:00:00,2025-01-{day} 12:08:00,2025-01-{day} 12:09:00"
                for day in range(10, 30)
            ]
        ),
        "log.csv",
    )
    standard = asking(TRAVEL | {"interval": "response"}).removeprefix("--coordinates mile")
    *_, model = data("standards", log, standard, "--against", deck)["findings"]
    assert "simulates 100.0% where 0.0% was observed: 100.0 points better" in model
    assert "The line was missed, but the model has it met." in model
