"""Pin what a release promises, for tests/released/test_promises.py. Run it once, at the release:

    python tools/pin_release.py

It fills tests/released/VERSION/, for the version of the package that Python imports:

    given/          decks and tables that the release reads
    commands.yaml   the command lines to run on them
    script.py       calls of the Python API; the keys and types in its dict `seen` are promised
    written/        what the release wrote, and some command line reads again
    promises.json   exit codes, output keys, flags, deck keys and the Python API

The first three are its input. Earlier releases stay under test, so a new one needs only what they
lack: add to it until this script finds no command, deck key or output key left out. It never
replaces a promises.json, so delete that file to pin again before the release is out.

An entry of commands.yaml has these keys:

    run       the words after `hypercube`. A file written to new/ is described by its suffix. It is
              kept, with a deck's side files, if a later line reads it from written/.
    exit      the exit code, if it is not 0
    stdin     a file for standard input
    values    JSON paths whose values are promised too. Figures may be corrected, so name only ids,
              counts, textbook results, and the key figures of a deck that a release wrote.
    in_order  true if those values must also keep their number and order
    notes     true if the JSON's `notes` and warnings are promised
"""

import json
import shutil
import sys
from contextlib import chdir
from fnmatch import fnmatchcase
from pathlib import Path
from tempfile import TemporaryDirectory

import yaml

import hypercube_cli

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))

from released import surface


def earlier_releases() -> list[Path]:
    return sorted(path.parent for path in surface.RELEASES.glob("*/promises.json"))


def unused_commands(releases: list[Path]) -> set[str]:
    used = {line["run"].split()[0] for each in releases for line in surface.command_lines(each)}
    return set(surface.flags()) - {"hypercube"} - used


def unused_deck_keys(releases: list[Path]) -> set[str]:
    """A scenario repeats the deck's keys, so only its own need be used in one."""
    used = {
        path
        for release in releases
        for file in release.glob("given/*.yaml")
        for deck in yaml.safe_load_all(file.read_text("utf-8"))
        for path, _ in surface.leaves(deck)
    }
    keys = set(surface.deck_keys())
    repeated = {f"scenarios[].{key}" for key in keys} | {
        key.replace("units[]", f"scenarios[].{edit}[]")
        for key in keys
        for edit in ("add_units", "change_units")
        if key.startswith("units[]")
    }
    return {
        key
        for key in keys - repeated
        if not any(fnmatchcase(path, key.replace("[", "[[]")) for path in used)
    }


def run_lines(release: Path, lines: list[dict]) -> dict[str, dict]:
    read_again = {
        word for line in lines for word in [*line["run"].split(), line.get("stdin")] if word
    }
    shutil.rmtree(release / "written", ignore_errors=True)
    (release / "written").mkdir()
    outcomes = {}
    for line in lines:
        with TemporaryDirectory() as scratch, chdir(scratch):
            surface.copy_files(release)
            outcome, stderr = surface.outcome(line)
            if outcome["exit"] != line.get("exit", 0):
                raise SystemExit(f"{line['run']}: exit code {outcome['exit']}\n{stderr}")
            for content in outcome["outputs"].values():
                if not all(content.get("values", {}).values()):
                    raise SystemExit(f"{line['run']}: the JSON lacks some of {line['values']}")
            for path in Path("new").iterdir():
                if f"written/{path.name}" in read_again:
                    for file in (path, *Path("new").glob(f"{path.stem}-*.csv")):
                        shutil.copy(file, release / "written")
        outcomes[line["run"]] = outcome
    return outcomes


def output_keys(outcomes: dict[str, dict]) -> set[str]:
    """Each JSON key and CSV column, after the command that wrote it."""
    return {
        f"{run.split()[0]} ({content['is']}) {key}"
        for run, outcome in outcomes.items()
        for content in outcome["outputs"].values()
        for key in (*content.get("keys", ()), *content.get("header", ()))
    }


def unpinned_output_keys(outcomes: dict[str, dict]) -> set[str]:
    """What the lines of earlier releases give today, and neither they nor `outcomes` promise."""
    pinned, today = output_keys(outcomes), set()
    for release in earlier_releases():
        promises = json.loads((release / "promises.json").read_text("utf-8"))
        pinned |= output_keys(promises["command lines"])
        for line in surface.command_lines(release):
            with TemporaryDirectory() as scratch, chdir(scratch):
                surface.copy_files(release)
                today |= output_keys({line["run"]: surface.outcome(line)[0]})
    return today - pinned


def as_json(promises: dict[str, dict]) -> str:
    """A line for each entry, which keeps the file small and its differences readable."""
    sections = []
    for name, entries in promises.items():
        rows = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        sections.append(f"{json.dumps(name)}: {{\n" + ",\n".join(rows) + "\n}")
    return "{\n" + ",\n".join(sections) + "\n}\n"


def pin(release: Path) -> None:
    if (release / "promises.json").exists():
        raise SystemExit(f"{release} is pinned already. Raise the version first.")
    if not (release / "commands.yaml").exists():
        raise SystemExit(f"Write {release / 'commands.yaml'} first, with its decks in given/.")
    releases = [*earlier_releases(), release]
    if unused := unused_commands(releases) | unused_deck_keys(releases):
        raise SystemExit(f"Nothing in {release} uses: {', '.join(sorted(unused))}")
    outcomes = run_lines(release, surface.command_lines(release))
    if unpinned := unpinned_output_keys(outcomes):
        raise SystemExit(f"No line in {release} gives: {', '.join(sorted(unpinned))}")
    with TemporaryDirectory() as scratch, chdir(scratch):
        surface.copy_files(release)
        attributes = surface.python_attributes(release)
    promises = {
        "command lines": outcomes,
        "flags": surface.flags(),
        "deck keys": surface.deck_keys(),
        "python": surface.public_names(),
        "attributes": attributes,
    }
    (release / "promises.json").write_text(as_json(promises), "utf-8")


if __name__ == "__main__":
    pin(surface.RELEASES / hypercube_cli.__version__)
