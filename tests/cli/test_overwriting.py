"""No output of any command replaces an input or another output, and a refusal writes nothing."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from support import COMMAND, DECKS, hypercube, line_deck, refusal, write

import hypercube_cli

LOG = "unit,atom,dispatched,arrived,cleared\n" + "".join(
    f"{unit},{atom},2024-01-0{day} 10:00,2024-01-0{day} 10:05,2024-01-0{day} 10:30\n"
    for day, (unit, atom) in enumerate([("west", "a"), ("east", "c"), ("west", "b")] * 2, start=1)
)
MATRIX = "from,a,b,c\na,0,1,2\nb,1,0,1\nc,2,1,0\n"
TABLES = {
    "atoms.csv": "id,x,y,calls\na,0,0,1\nb,1,0,1\nc,2,0,1\n",
    "units.csv": "id,at\nwest,a\neast,c\n",
    "sites.csv": "id,x,y\ns,1,1\n",
    "candidates.csv": "id\na\nb\nc\n",
    "overrides.csv": "from,to,minutes\na,b,1\n",
    "matrix": MATRIX,
    "edges.csv": "from,to,minutes\na,b,1\nb,c,1\n",
    "nodes.csv": "id,x,y\na,0,0\nb,1,0\nc,2,0\n",
    "replayed.csv": LOG,
    "swept": MATRIX,
}
OTHERS = {
    "log.csv": LOG,
    "known.yaml": "[]\n",
    "adjacency.csv": "atom,neighbour\na,b\nb,c\n",
    "stations.csv": "unit,atom\nwest,a\neast,c\n",
    "runs.csv": "miles,minutes\n" + "".join(f"{n},{n + n % 3}\n" for n in range(1, 30)),
}
BUNDLED = ["rates.csv", "commands.csv", "roster.csv", "regions.csv", "alarms.csv"]
DECK_COMMANDS = [
    "run {deck} -o",
    "run {deck} --scenario base --solver simulation --events",
    "check {deck} --scenario base -o",
    "convert {deck} --to yaml --scenario base -o",
    "compare {deck} {deck} -o",
    "sites {deck} -o",
    "relocate {deck} --busy west -o",
    "availability {deck} -o",
    "locate {deck} --report",
    "locate {deck} --write-deck",
    "district {deck} --report",
    "district {deck} --write-deck",
    "calls log.csv --against {deck} --report",
    "calls log.csv --against {deck} --write-deck",
    "calls log.csv --against {deck} --rates",
]


@pytest.fixture(autouse=True)
def town(in_scratch_folder):
    for name, text in (TABLES | OTHERS).items():
        write(text, name)
    for name in BUNDLED:
        shutil.copy(DECKS / name, name)
    deck = line_deck(
        atoms="atoms.csv",
        units={"file": "units.csv"},
        sites="sites.csv",
        candidates="candidates.csv",
        scenarios=[
            {"name": "table", "travel": {"matrix": "matrix"}},
            {"name": "roads", "travel": {"network": {"file": "edges.csv", "nodes": "nodes.csv"}}},
            {"name": "past", "simulation": {"replay": "replayed.csv"}},
        ],
        sweep={"travel.matrix": ["swept"]},
    )
    deck["travel"]["overrides"] = "overrides.csv"
    write(deck)
    write(line_deck(), "plain.yaml")


def contents():
    return {path: path.read_bytes() for path in Path().iterdir() if path.is_file()}


def assert_refused(command, words="would overwrite an input"):
    before = contents()
    assert refusal(command).count(words) == 1, command
    assert contents() == before, command


@pytest.mark.parametrize("command", DECK_COMMANDS)
def test_a_deck_and_every_file_that_it_names_are_guarded(command):
    for name in ("deck.yaml", *TABLES):
        assert_refused(f"{command.format(deck='deck.yaml')} {name}")


@pytest.mark.parametrize(
    ("command", "outputs"),
    [
        ("calls log.csv --atoms atoms.csv --stations stations.csv", "--report --rates -o"),
        ("staff rates.csv --commands commands.csv --roster roster.csv", "-o --save-roster"),
        ("district plain.yaml --adjacency adjacency.csv", "--report --write-deck"),
        ("compare plain.yaml plain.yaml --known known.yaml", "-o"),
        ("fit-travel runs.csv", "-o"),
        ("allocate regions.csv", "-o"),
        ("availability alarms.csv", "-o"),
    ],
)
def test_every_file_on_the_command_line_is_guarded(command, outputs):
    for output in outputs.split():
        for name in filter(os.path.isfile, command.split()):
            assert_refused(f"{command} {output} {name}")


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_a_link_is_the_file_itself(link):
    link("atoms.csv", "other.txt")
    assert_refused("run deck.yaml -o other.txt")


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize(
    "broken",
    [
        "calls_per_hour: none\nsimulation: {replay: log.csv}",
        "simulation: {replya: log.csv}",
        "atoms: [\nsimulation: {replay: log.csv}",
    ],
)
def test_the_log_of_a_batchs_faulty_deck_is_guarded(broken, jobs):
    write(broken, "broken.yaml")
    assert_refused(f"run {'plain.yaml ' * 16} broken.yaml --jobs {jobs} -o log.csv")


def test_a_name_in_a_deck_that_is_no_file_of_its_own_is_free_for_output():
    write("last week", "roads")
    write(line_deck(title="roads", scenarios=[{"name": "roads", "calls_per_hour": 0.5}]))
    assert hypercube("run deck.yaml -o roads").exit_code == 0
    assert "Workload" in Path("roads").read_text().title()


def test_a_study_guards_the_tables_of_scenarios_that_were_never_built():
    study = hypercube_cli.load("deck.yaml")
    with pytest.raises(hypercube_cli.InputError, match="would overwrite an input"):
        hypercube_cli.locate(study, write_deck="edges.csv")


@pytest.mark.parametrize(
    "command",
    [
        "calls log.csv -o x.yaml --rates ./x.yaml",
        "calls log.csv --report x --rates x",
        "run plain.yaml -o x --events x",
        "locate plain.yaml --report x --write-deck x",
        "staff rates.csv --cars 9 -o x --save-roster ./x",
    ],
)
def test_two_outputs_cannot_share_a_file(command):
    assert_refused(command, "two outputs")


@pytest.mark.parametrize("bad", ["nowhere/x", ".", "x" * 300, "/dev/full"])
@pytest.mark.parametrize(
    "command",
    [
        "calls log.csv --atoms atoms.csv --coordinates km -o new.yaml --report new.txt --rates",
        "calls log.csv --atoms atoms.csv --coordinates km -o new.yaml --rates new.csv --report",
        "locate plain.yaml --write-deck new.yaml --report",
    ],
)
def test_no_output_is_written_if_another_cannot_be(command, bad):
    assert_refused(f"{command} {bad}", "cannot write")


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("run plain.yaml deck.yaml >> replayed.csv", "standard output is redirected"),
        ("check plain.yaml deck.yaml >> edges.csv", "standard output is redirected"),
        ("convert plain.yaml --to yaml >> plain.yaml", "standard output is redirected"),
        ("calls log.csv --rates - --report new.txt >> log.csv", "standard output is redirected"),
        ("calls log.csv --rates runs.csv >> runs.csv", "two outputs"),
        ("run - -o plain.yaml < plain.yaml", "would overwrite an input"),
        ("run - -o matrix < deck.yaml", "would overwrite an input"),
    ],
)
def test_redirected_streams_are_the_files_behind_them(command, words):
    before = contents()
    run = subprocess.run(f"{' '.join(COMMAND)} {command}", shell=True, capture_output=True)
    assert (run.returncode, run.stderr.decode().count(words)) == (2, 1)
    assert contents() == before
