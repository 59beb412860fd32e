import json
import re
from decimal import Decimal

import pytest
from support import DECKS, LARSON, ROOT, WINNIPEG, city, data, hypercube, line_deck, refusal, write

ARCHIVE = ROOT / "sample_runs" / "archive"
ESTIMATED = ARCHIVE / "winnipeg-estimated-times.txt"
KNOWN = ESTIMATED.with_suffix(".known.yaml")


def report(deck=LARSON):
    return hypercube("run", deck).stdout


def compared(new, archive, *options):
    result = hypercube("compare -f json", new, write(archive, "old.txt"), *options)
    outcome = json.loads(result.stdout)
    assert result.exit_code == (not outcome["passed"])
    return outcome


def test_winnipeg_cards_differ_from_the_archive_in_travel_time():
    result = hypercube("compare -", ESTIMATED, input=report(DECKS / "winnipeg.cards"))
    assert result.exit_code == 1
    assert re.search(r"region +travel_minutes +2\.010 +2\.293 +0\.001", result.stdout)
    assert re.search(r"units +3 +travel_minutes +2\.061 +4\.123", result.stdout)
    assert "FIGURES COMPARED = 42" in result.stdout


def test_known_differences_pass_only_while_they_stay_as_pinned():
    assert compared(WINNIPEG, ESTIMATED.read_text(), "--known", KNOWN)["passed"]
    moved = write(report(WINNIPEG).replace("= 2.010", "= 2.013"), "new.txt")
    (difference,) = compared(moved, ESTIMATED.read_text(), "--known", KNOWN)["differences"]
    assert (difference["block"], difference["measure"]) == ("region", "travel_minutes")


@pytest.mark.parametrize("new", ["deck", "print"])
@pytest.mark.parametrize("sign", [1, -1])
def test_changing_any_one_number_by_two_units_in_its_last_digit_fails(new, sign):
    text = report()
    new = LARSON if new == "deck" else write(text, "new.txt")
    numbers = list(re.finditer(r"\d+\.\d+", text))
    assert compared(new, text)["compared"] == len(numbers) + 1  # and one N/A
    for match in numbers:
        value = Decimal(match[0])
        changed = value + sign * 2 * Decimal(1).scaleb(value.as_tuple().exponent)
        outcome = compared(new, f"{text[: match.start()]}{changed}{text[match.end() :]}")
        assert outcome["different"] == 1, match


def paged(text):
    lines = [f" {line}" if line else "0" for line in text.splitlines()]
    for at in range(len(lines) - 3, 0, -5):
        lines.insert(at, f"\f1HYPERCUBE MODEL   05/30/88   PAGE {at}")
    return "\r\n".join(lines)


@pytest.mark.parametrize(
    "change",
    [
        paged,
        lambda text: re.sub(" +", " ", text),
        lambda text: re.sub("  +", "\t", text),
        lambda text: text.replace(" ", "  "),
        lambda text: text.replace(" 0.", "  .").replace("= .000 ", "= -0.000 "),
        lambda text: text.replace("AVERAGE WORK", "AVEARGE WORK"),
        lambda text: re.sub(
            r"(?m)^(\w+ {17,}0\.\d+ {34}.*|UNIT NUMBER.*|CAR NUMBER.*)$", r"\1  SHIFT", text
        ),
    ],
    ids=["pages", "single blanks", "tabs", "doubled", "no zeros", "misspelt", "extra column"],
)
@pytest.mark.parametrize("deck", [LARSON, DECKS / "precinct.yaml"], ids=["larson", "precinct"])
def test_a_printout_in_another_dress_compares_as_the_clean_one(change, deck):
    text = report(deck)
    assert compared(deck, change(text)) == compared(deck, text)


@pytest.mark.parametrize("units", [30, 60])
def test_panels_and_ids_with_blanks_are_read(units):
    deck = city(units, 60, solver="approximate")
    for unit in deck["units"]:
        unit["id"] = f"Medic {unit['id'][1:]}"
    text = report(write(deck))
    outcome = compared("deck.yaml", text)
    assert outcome["passed"]
    assert outcome["compared"] == len(re.findall(r"\d+\.\d+", text))
    assert compared(write(text, "new.txt"), json.dumps(data("run deck.yaml"), indent=1))["passed"]


@pytest.mark.parametrize("bad", ["NaN", "*****", "2.2I8"])
def test_an_unreadable_figure_is_a_difference(bad):
    text = report().replace("2.218", bad)
    assert compared(write(text, "new.txt"), text)["different"] == 1


def test_ids_match_exactly_so_a_renamed_row_is_lacking():
    outcome = compared(LARSON, re.sub(r"(?m)^7 ", "07", report()))
    assert (outcome["different"], outcome["lacking"]) == (0, 5)


def test_a_bare_zero_is_held_to_the_layouts_precision():
    (difference,) = compared(LARSON, "PROBABILITY OF SATURATION = 0")["differences"]
    assert difference["tolerance"] == pytest.approx(1e-5)


def test_tolerance_options():
    line = "REGION-WIDE AVERAGE TRAVEL TIME = 1.480 MINUTES"
    passes = [compared(LARSON, line, o)["passed"] for o in ("", "--rtol 0.01", "--atol 0.02")]
    assert passes == [False, True, True]
    assert not compared(LARSON, report(), "--atol 0")["passed"]


def test_several_runs_in_a_file_are_paired_in_order():
    both = report(WINNIPEG) + report()
    assert compared(write(both, "new.txt"), both)["runs"] == 2
    assert compared(LARSON, both, "--run 2")["passed"]
    assert compared(WINNIPEG, both)["lacking"] == compared(LARSON, report())["compared"]


def test_nothing_to_compare_exits_2():
    assert "no figures" in refusal("compare", LARSON, write("Dear colleague,", "old.txt"))


def test_a_row_that_lost_a_figure_is_a_located_error():
    old = write(report().replace("0.4781", ""), "old.txt")
    assert "old.txt:24: error: this row does not fit" in refusal("compare", LARSON, old)


ROW = "1                       0.355                                  0.1818                2.218"


@pytest.mark.parametrize(
    "edits",
    [
        {"DISTRICT  AVERAGE TRAVEL": "DISTRICT  AVEARGE TRAVEL", "2.218": "9.999"},
        {"WORKLOAD OF UNIT": "WORKLAOD OF UNIT", "0.355": "0.999"},
        {ROW: "1 ***** ***** *****"},
        {ROW: "1 0,999 0,9999 9,999"},
        {ROW: "1 0 0 0"},
        {"1.470 MINUTES": "9.999 MINUTES    PAGE 2"},
    ],
)
def test_damage_to_a_printout_never_hides_a_figure(edits):
    text = report()
    whole = compared(LARSON, text)["compared"]
    for old, new in edits.items():
        text = text.replace(old, new)
    outcome = compared(LARSON, text)
    assert (outcome["compared"], outcome["passed"]) == (whole, False)


def test_a_line_with_an_unknown_label_earns_a_warning():
    old = write(report() + "Region-wide avg travel = 9.9 minutes", "old.txt")
    assert "not compared" in hypercube("compare", LARSON, old).stderr


def test_users_words_do_not_confuse_the_reader():
    units = [{"id": "a  b", "at": "a", "name": "Page 2"}, {"id": "Page 2", "at": "c"}]
    deck = write(line_deck(title="Growth in calls per hour: 2025", units=units))
    outcome = compared(deck, report(deck))
    assert outcome["passed"]
    assert outcome["compared"] == len(re.findall(r"\d+\.\d+", report(deck)))


def test_a_table_cut_from_a_book_keeps_its_ids():
    header = "STATION NUMBER\tWORKLOAD OF STATION\tFRACTION OF DISPATCHES OUT OF DISTRICT"
    text = f" SPECIFIC TO EACH STATION\n{header}\n1\t0.355\t0.182\n\n#### 7.4 MODEL VALIDATION"
    assert compared(LARSON, text)["compared"] == 2
