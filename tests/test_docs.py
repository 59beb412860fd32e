"""The docs' examples are run. In a console block, `...` stands for any text."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT, hypercube

from tools import reference

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^```(\w+)\n(.*?)^```", re.DOTALL | re.MULTILINE)
by_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def output_of(command):
    if command.startswith("hypercube") and not re.search(r"[|;><&*]", command):
        result = hypercube(command.removeprefix("hypercube"))
        return result.exit_code, result.output
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-c", f"exec 2>&1; {command}"],
        capture_output=True,
        text=True,
        env=os.environ | {"PATH": path},
    )
    return done.returncode, done.stdout


@by_page
def test_examples_print_what_the_page_shows(page):
    names = {}  # a page's Python blocks follow on from each other
    for language, body in FENCE.findall(page.read_text("utf-8")):
        if named := re.match(r"[#*] (\S+\.\w+)\n", body):
            Path(named[1]).write_text(body[named.end() :] if language == "csv" else body, "utf-8")
        elif language == "python":
            exec(body, names)
        elif language == "console":
            for step in re.split(r"^\$ ", body, flags=re.MULTILINE)[1:]:
                command, _, shown = step.partition("\n")
                code, printed = output_of(command)
                assert code == 0, f"{command}\n{printed}"
                at = 0
                for piece in shown.split("..."):
                    assert piece.strip() in printed[at:], f"{command}\n{printed[:6000]}"
                    at = printed.index(piece.strip(), at)


@by_page
def test_reference_tables_are_current(page):
    text = page.read_text("utf-8")
    assert reference.refreshed(text) == text, "make docs"


@by_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
