"""Rebuild sample_runs/ from the bundled examples: `make samples`."""

import shlex
from contextlib import chdir
from pathlib import Path

from click.testing import CliRunner

from hypercube_cli.cli.examples import EXAMPLES
from hypercube_cli.cli.main import cli

ROOT = Path(__file__).parent.parent


def sample_path(name: str) -> Path:
    return ROOT / "sample_runs" / f"{name}.txt"


def sample_text(name: str) -> str:
    with chdir(ROOT / "decks"):
        result = CliRunner().invoke(cli, shlex.split(EXAMPLES[name].command)[1:])
    if result.exit_code:
        raise SystemExit(f"{name}: {result.stderr or result.exception}")
    return result.stdout


if __name__ == "__main__":
    for name in EXAMPLES:
        sample_path(name).write_text(sample_text(name), encoding="utf-8")
