import inspect
import pickle
import shutil
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime
from pathlib import Path

import click
import numpy as np
import pytest
from support import DECKS, LARSON, data, hypercube, line_deck, write

import hypercube_cli as hc
from hypercube_cli.cli.main import cli

pytestmark = pytest.mark.filterwarnings("ignore::hypercube_cli.InputWarning")

CALLS = {
    "locate winnipeg.yaml --units 3-4 --objective median --pin 109": lambda: hc.locate(
        hc.load("winnipeg.yaml"), units=range(3, 5), objective="median", pin=109
    ),
    "district larson-1975.yaml --balance travel": lambda: hc.district(
        hc.load("larson-1975.yaml"), balance="travel"
    ),
    "sites winnipeg-scenarios.yaml --scenario growth --due 1": lambda: hc.sites(
        hc.load("winnipeg-scenarios.yaml"), scenario="growth", due=np.int64(1)
    ),
    "relocate walker-1979.yaml --busy L31,A": lambda: hc.relocate(
        Path("walker-1979.yaml"), busy=["L31", "A"]
    ),
    "sqrt-law --area 4 --target-minutes 2 --curve 2.1,0.38,0.65,1.7": lambda: hc.sqrt_law(
        area=4, target_minutes=2, curve={"a": 0.65, "b": 1.7, "c": 2.1, "d": 0.38}
    ),
    "allocate regions.csv --total 40": lambda: hc.allocate("regions.csv", total=40),
    "staff rates.csv --max queued=0.2 --tours 0-12,12-24": lambda: hc.staff(
        "rates.csv", max={"queued": 0.2}, tours=["0-12", "12-24"]
    ),
    "availability winnipeg-scenarios.yaml --scenario growth": lambda: hc.availability(
        hc.load("winnipeg-scenarios.yaml").with_scenario("growth")
    ),
    "calls dispatch-log.csv --from 2025-02-10 --units M1,M2": lambda: hc.calls(
        "dispatch-log.csv", from_=date(2025, 2, 10), units=["M1", "M2"]
    ),
    "fit-travel winnipeg-first-runs.csv": lambda: hc.fit_travel("winnipeg-first-runs.csv"),
    "standards rivertown-log.csv --standard rivertown-standard.yaml": lambda: hc.standards(
        "rivertown-log.csv", standard=Path("rivertown-standard.yaml")
    ),
    "run precinct.yaml": lambda: hc.solve(hc.load("precinct.yaml")),
}
ONLY_ON_THE_COMMAND_LINE = ("format", "report", "output", "fail_on_miss")
FUNCTIONS = [line.split()[0] for line in CALLS if not line.startswith("run")]


@pytest.mark.parametrize("line", CALLS)
def test_a_function_gives_its_commands_json_and_shows_in_a_notebook(line):
    shutil.copytree(DECKS, ".", dirs_exist_ok=True)
    result = CALLS[line]()
    assert pickle.loads(pickle.dumps(result)).to_dict() == data(line)
    shown = result._repr_html_()
    assert "<table>" in shown
    assert "<body" not in shown


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_option_is_a_keyword_with_the_same_default(name):
    keywords = inspect.signature(getattr(hc, name.replace("-", "_"))).parameters
    for option in cli.get_command(None, name).params:
        flag = option.opts[0].lstrip("-").replace("-", "_").replace("from", "from_")
        if isinstance(option, click.Option) and flag not in ONLY_ON_THE_COMMAND_LINE:
            usual = option.to_info_dict()["default"]
            assert option.required or keywords[flag].default == usual, flag


def test_a_plans_study_is_its_written_deck():
    plan = hc.locate(hc.load(LARSON), units=2, objective="center", write_deck="plan.yaml")
    assert isinstance(plan.study, hc.Study)
    result = hc.solve(plan.study)
    assert result.to_dict() == data("run plan.yaml")
    assert result.region["travel_minutes"] == plan.to_dict()["after"]["travel_minutes"]
    assert str(plan) == hypercube("locate --units 2 --objective center", LARSON).stdout


def test_a_plan_never_replaces_the_deck_that_its_study_came_from():
    study = hc.load(write(line_deck())).with_changes(calls_per_hour=0.5)
    with pytest.raises(hc.InputError, match="would overwrite"):
        hc.locate(study, write_deck="deck.yaml")
    assert hc.load("deck.yaml").calls_per_hour == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"units": 0}, "Invalid value for `units`"),
        ({"units": 2.5}, "Invalid value for `units`"),
        ({"objective": "best"}, "'best' is not one of median"),
        ({"time_limit": "soon"}, "Invalid value for `time_limit`"),
        ({"max_moves": -1}, "Invalid value for `max_moves`"),
        ({"busy": 0.3}, "`busy` does not apply"),
        ({"objective": "cover"}, "give `target`"),
        ({"pin": ["d"]}, "`pin`: error: unknown place or unit 'd'"),
    ],
)
def test_a_bad_option_is_named_as_a_keyword(options, message):
    with pytest.raises(hc.InputError, match=message):
        hc.locate(line_deck(), **options)


def test_a_cure_is_spelled_for_python():
    write("when,who\nnoon,A\n", "log.csv")
    with pytest.raises(hc.InputError, match=r'column=\{"dispatched": "HEADER"\}'):
        hc.calls("log.csv")


def test_a_search_runs_outside_the_main_thread():
    with ThreadPoolExecutor() as pool:
        plan = pool.submit(hc.locate, line_deck(), units=3, objective="median").result()
    assert plan.to_dict()["value"] == 0


def test_a_title_stays_text_in_a_notebook():
    shown = hc.solve(hc.load(line_deck(title="<script>x</script>")))._repr_html_()
    assert "<script>" not in shown
    assert "&lt;script&gt;" in shown


def test_narrow_numpy_numbers_give_what_pythons_give():
    regions = DECKS / "regions.csv"
    narrow = hc.allocate(regions, total=np.int8(40), tradeoff=np.int8(100))
    assert narrow.to_dict() == hc.allocate(regions, total=40, tradeoff=100).to_dict()
    narrow = hc.sqrt_law(area=np.float32(0.5), units=5)
    assert narrow.to_dict() == hc.sqrt_law(area=0.5, units=5).to_dict()


def test_a_labelled_curve_is_read_by_its_labels_and_not_in_order():
    class Series:
        """Like that of pandas, it is no mapping, and iterates over its values."""

        def items(self):
            return zip("abcd", self, strict=True)

        def __iter__(self):
            return iter([0.65, 1.7, 2.1, 0.38])

    by_label = hc.sqrt_law(area=10, units=5, curve=Series())
    assert by_label.to_dict() == hc.sqrt_law(area=10, units=5, curve="2.1,.38,.65,1.7").to_dict()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hc.sqrt_law(area=None, units=5), "`area`: it needs a value"),
        (lambda: hc.sqrt_law(area=1, units=5, patrol="false"), "not True or False"),
        (lambda: hc.sqrt_law(area=1, units=5, curve=2), "write four numbers"),
        (lambda: hc.staff(DECKS / "rates.csv", max=0.2), "MEASURE=VALUE"),
        (lambda: hc.staff(DECKS / "rates.csv", tours=0.5), "not a span of hours"),
        (lambda: hc.staff(DECKS / "rates.csv", commands=[]), "`commands` takes the path"),
        (lambda: hc.calls("log.csv", from_=datetime(2025, 2, 10, 12)), "has a time of day"),
        (lambda: hc.solve(hc.locate(line_deck(), objective="median")), r"give its `\.study`"),
    ],
)
def test_a_value_of_the_wrong_type_is_refused_by_name(call, message):
    with pytest.raises(hc.InputError, match=message):
        call()
