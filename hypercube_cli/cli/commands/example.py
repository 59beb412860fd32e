"""`hypercube example`."""

import json
from pathlib import Path

import click

from hypercube_cli.cli.examples import EXAMPLES
from hypercube_cli.cli.options.common import choice
from hypercube_cli.errors import InputError
from hypercube_cli.inputs.diagnostics import quoted, suggestion
from hypercube_cli.util.bundled import FOLDER, STANDARDS
from hypercube_cli.util.output import write_text
from hypercube_cli.util.text import printable


@click.command("example")
@click.argument("name", required=False)
@click.option("--force", is_flag=True, help="Replace files of the same name that differ.")
@click.option(
    "--format",
    "-f",
    "layout",
    type=choice("text", "json"),
    default="text",
    show_default=True,
    help="The form in which the examples are listed.",
)
def command(name: str | None, force: bool, layout: str) -> None:
    """List the bundled examples, or write one with its data files to this folder.

    \b
    Examples:
      hypercube example
      hypercube example winnipeg && hypercube run winnipeg.yaml
    """
    if name is None:
        names = list(EXAMPLES)
        width = max(map(len, names))
        lines = [f"{name:{width}}  {EXAMPLES[name].summary}" for name in names]
    else:
        names = [_find(name)]
        example = EXAMPLES[names[0]]
        _copy(example.files, force)
        lines = [*(f"wrote {file}" for file in example.files), f"try: {example.command}"]
    if layout == "json":
        examples = [{"name": name, **vars(EXAMPLES[name])} for name in names]
        lines = [json.dumps({"format": 1, "examples": examples})]
    write_text(None, "\n".join(lines) + "\n")


def _find(given: str) -> str:
    if given.casefold() in STANDARDS:
        return "standards"
    for name, example in EXAMPLES.items():
        if given.casefold() in (name, *example.files[:1]):
            return name
    problem = f"there is no example {quoted(printable(given))}"
    raise InputError(f"error: {problem}.\n  {suggestion(given, EXAMPLES)}")


def _copy(files: tuple[str, ...], force: bool) -> None:
    contents = {file: next(FOLDER.rglob(file)).read_bytes() for file in files}
    edited = [f for f in files if Path(f).is_file() and Path(f).read_bytes() != contents[f]]
    if edited and not force:
        raise InputError(
            f"error: {', '.join(edited)} is already here and differs from the example.\n"
            "  Move it away, or add --force to replace it."
        )
    for file, data in contents.items():
        write_text(file, data.decode())
