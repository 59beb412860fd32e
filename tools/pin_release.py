"""Pin what a release promises, for tests/released/test_promises.py. Run it once, at the release:

    python tools/pin_release.py

It fills tests/released/VERSION/, for the version of the package that Python imports:

    given/          decks and tables that the release reads
    commands.yaml   the command lines to run on them
    written/        what the release wrote, and some command line reads again
    promises.json   exit codes, output keys, flags, deck keys and the Python API

The first two are its input. A new release starts from a copy of the last one's; add to them until
this script finds no command or deck key unused. It never replaces a promises.json, so delete that
file to pin again before the release is out.

An entry of commands.yaml has these keys:

    run      the words after `hypercube`. A file written to new/ is described by its suffix, and
             is kept if a later line reads it from written/.
    exit     the exit code, if it is not 0
    stdin    a file for standard input
    values   JSON paths whose values are promised too. Figures may be corrected, so name only ids,
             counts and textbook results.
    notes    true if the JSON's `notes` are promised
"""

import json
import re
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


def start_from_last_release(release: Path) -> None:
    pinned = [path.parent for path in surface.RELEASES.glob("*/promises.json")]
    last = max(pinned, key=lambda folder: [int(part) for part in re.findall(r"\d+", folder.name)])
    shutil.copytree(last / "given", release / "given")
    shutil.copy(last / "commands.yaml", release)


def unused_commands(lines: list[dict]) -> set[str]:
    return set(surface.flags()) - {"hypercube"} - {line["run"].split()[0] for line in lines}


def unused_deck_keys(release: Path) -> set[str]:
    """A scenario repeats the deck's keys, so only its own need be used in one."""
    used = {
        path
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
                    shutil.copy(path, release / "written")
        outcomes[line["run"]] = outcome
    return outcomes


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
    if not release.exists():
        start_from_last_release(release)
    lines = surface.command_lines(release)
    if unused := unused_commands(lines) | unused_deck_keys(release):
        raise SystemExit(f"Nothing in {release} uses: {', '.join(sorted(unused))}")
    outcomes = run_lines(release, lines)
    with chdir(release):
        attributes = surface.python_attributes()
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
