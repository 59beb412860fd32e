"""A planner's caveat is in its report when it bites, and only then."""

import pytest
from support import data, write

REGIONS = "id,area,calls_per_hour,service_minutes,companies\n"


def says(words, *command):
    return any(words in note for note in data(*command).get("notes", ()))


@pytest.mark.parametrize(
    ("words", "bites", "spared"),
    [
        ("No backlog is carried", "--cars 5", "--cars 6"),
        ("No backlog is carried", "--cars 7 --other-work 0.3", "--cars 7"),
        ("That backlog", "--cars 4", "--cars 5"),
        ("not in every hour", "--max queued=0.3", "--max queued=0.3 --every-hour"),
        ("so is travel", "--cars 3 --commands commands.csv", "--cars 8 --commands commands.csv"),
    ],
)
def test_staff(words, bites, spared):
    write("hour,calls_per_hour,service_minutes\n0-7,4,30\n7,9.4,30\n", "rates.csv")
    write("command,area,speed_mph\nall,4,20\n", "commands.csv")
    assert says(words, "staff rates.csv --days Mon", bites)
    assert not says(words, "staff rates.csv --days Mon", spared)


@pytest.mark.parametrize(
    ("words", "row"),
    [
        ("work asked for", "a,4,6,30,2"),
        ("from another region", "a,4,1,30,1"),
        ("default travel curve", "a,400,1,30,5"),
    ],
)
def test_allocate(words, row):
    assert says(words, "allocate", write(REGIONS + row, "regions.csv"))
    assert not data("allocate", write(REGIONS + "a,4,1,30,5", "regions.csv")).get("notes")


def test_the_second_patrols_constant_is_said_to_be_unpublished():
    assert says("No constant", "sqrt-law --area 9 --units 9 --patrol --due 2")
    assert not says("No constant", "sqrt-law --area 9 --units 9 --patrol --due 2 --k 1.1")
