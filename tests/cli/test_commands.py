import json
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from support import LARSON, ROOT, WINNIPEG, data, hypercube, process, refusal, write

import hypercube_cli
from hypercube_cli.cli.examples import EXAMPLES
from hypercube_cli.cli.main import COMMANDS
from tools import samples


def test_version_through_python_dash_m():
    assert process("--version").stdout == f"hypercube {hypercube_cli.__version__}\n"


@pytest.mark.parametrize("name", [name for group in COMMANDS.values() for name in group])
def test_every_command_has_help_with_examples(name):
    assert name in hypercube("--help").stdout
    assert f"hypercube {name}" in hypercube(name, "--help").stdout.partition("Examples:")[2]


def test_a_mistyped_command_gets_a_suggestion():
    assert "hypercube check" in refusal("chek")
    assert "hypercube run deck.yaml" in refusal(write("", "deck.yaml"))


def test_standard_input_gives_the_same_report():
    assert hypercube("run -", input=LARSON.read_text()).stdout == hypercube("run", LARSON).stdout


def test_one_bad_deck_does_not_stop_the_others():
    result = hypercube("run -f json", LARSON, "missing.yaml", WINNIPEG)
    assert result.exit_code == 2
    assert [json.loads(line)["title"][:6] for line in result.stdout.splitlines()] == [
        "Larson",
        "Winnip",
    ]
    assert "missing.yaml" in result.stderr


def test_check_summarises_without_solving():
    summary = data("check", WINNIPEG)
    assert (summary["atoms"], summary["units"], summary["states"]) == (137, 5, 32)


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_is_written_with_all_that_it_needs_and_prints_its_sample_run(name):
    assert name in hypercube("example").stdout
    assert hypercube("example", name).exit_code == 0
    result = hypercube(EXAMPLES[name].command.removeprefix("hypercube"))
    assert (result.exit_code, result.stderr) == (0, "")
    assert samples.sample_path(name).read_text("utf-8") == result.stdout, "make samples"


def test_example_keeps_an_edited_file():
    write("mine", "winnipeg.yaml")
    assert "--force" in refusal("example winnipeg")
    assert [path.name for path in Path().iterdir()] == ["winnipeg.yaml"]
    assert Path("winnipeg.yaml").read_text() == "mine"


def test_a_failed_run_leaves_the_output_file_alone():
    write("last week", "report.txt")
    refusal("run missing.yaml -o report.txt")
    assert [(p.name, p.read_text()) for p in Path().iterdir()] == [("report.txt", "last week")]


def test_output_never_replaces_the_deck():
    shutil.copy(LARSON, "deck.yaml")
    assert "would overwrite" in refusal("run deck.yaml -o deck.yaml")


def test_the_python_api_gives_the_commands_figures():
    result = hypercube_cli.solve(hypercube_cli.load(WINNIPEG))
    assert isinstance(result, hypercube_cli.Result)
    assert result.region == data("run", WINNIPEG)["region"]
    with pytest.raises(hypercube_cli.InputError, match=r"missing\.yaml"):
        hypercube_cli.load("missing.yaml")


def test_the_wheel_carries_the_examples():
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", "dist", ROOT]
    subprocess.run(build, check=True, capture_output=True)
    zipfile.ZipFile(next(Path("dist").iterdir())).extractall("site")
    for command in ("example winnipeg", "run winnipeg.yaml"):
        result = process(*command.split(), cwd="site")  # python -m prefers the package found there
    assert "TRAVEL TIME = 2.010" in result.stdout
