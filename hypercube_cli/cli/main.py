"""The `hypercube` command: its subcommands, and the exit code of every ending."""

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any, NoReturn

import click
from click.exceptions import Exit

from hypercube_cli.cli.console import on_the_console, say, steady_standard_streams
from hypercube_cli.errors import HypercubeError, NoResultError, OptionError, error_text
from hypercube_cli.util.file_record import guarding, put_in_place
from hypercube_cli.util.output import write_text
from hypercube_cli.util.text import printable
from hypercube_cli.version import __version__

# The summaries stand here so that `--help` imports no command.
COMMANDS = {
    "What do the records say?": {
        "calls": "Analyse a dispatch log, and turn it into a deck.",
        "fit-travel": "Fit travel time to distance.",
    },
    "How many units, and when?": {
        "sqrt-law": "Travel from area and units, or the reverse.",
        "allocate": "Share fire companies among regions.",
        "staff": "Patrol cars for each command and tour.",
        "availability": "Busy units and waits for each size of fleet.",
    },
    "How does a plan perform?": {
        "run": "Solve decks and print the report.",
        "compare": "Compare a new run with an archived printout.",
        "standards": "Judge a log or a deck by a standard of response.",
        "sites": "First-, second- and third-due travel, now and as proposed.",
    },
    "What would be a better plan?": {
        "locate": "Choose the stations.",
        "district": "Redraw the districts to balance workload or travel.",
    },
    "Who covers during a big fire?": {
        "relocate": "Move companies into the empty houses.",
    },
    "Decks": {
        "example": "List the bundled examples, or write one to this folder.",
        "check": "Validate and summarise decks without solving them.",
        "convert": "Write a deck as cards or as self-contained YAML.",
        "schema": "Print the deck's JSON Schema, for editors.",
    },
    "Installing": {
        "compile": "Compile the solvers ahead, so that no run waits.",
    },
}
EXIT_INTERRUPTED = 130
EXIT_PIPE_CLOSED = 141


class Commands(click.Group):
    """Imports a command's module only when that command is used."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for group in COMMANDS.values() for name in group]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        return import_module(f"hypercube_cli.cli.commands.{cmd_name.replace('-', '_')}").command

    def get_help_option(self, ctx: click.Context) -> click.Option | None:
        return _write_help_as_a_report(super().get_help_option(ctx))

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        name = args[0]
        if name not in self.list_commands(ctx) and name[:1] != "-" and not ctx.resilient_parsing:
            from difflib import get_close_matches

            near = get_close_matches(name, self.list_commands(ctx), 1)
            meant = [f"run {name}"] if os.path.isfile(name) else near
            hint = f" Did you mean 'hypercube {meant[0]}'?" if meant else ""
            ctx.fail(f"No such command {name!r}.{hint}")
        found, command, rest = super().resolve_command(ctx, args)
        if command is not None:
            _write_help_as_a_report(command.get_help_option(ctx))
        return found, command, rest

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for question, group in COMMANDS.items():
            with formatter.section(question.rstrip("?")):
                formatter.write_dl([(f"{name:12}", summary) for name, summary in group.items()])

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _endings():  # `--help` and `--version` are written here
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with _endings(), on_the_console(), guarding():
            try:
                return super().invoke(ctx)
            except OptionError as error:
                name = ctx.invoked_subcommand or ""
                own = click.Context(self.get_command(ctx, name) or self, ctx, name)
                raise click.UsageError(error.args[0], own) from None
            except (Exit, BrokenPipeError):
                # Finished files are kept, even after a non-zero exit or a closed pipe.
                put_in_place()
                raise


@contextmanager
def _endings() -> Iterator[None]:
    """Turn each kind of failure in the block into a short message and an exit code."""
    try:
        yield
    except HypercubeError as error:
        say(error_text(error))
        raise Exit(error.exit_code) from None
    except MemoryError:
        say("error: memory ran out. Use fewer jobs, or a smaller deck.")
        raise Exit(NoResultError.exit_code) from None
    except KeyboardInterrupt:
        say("interrupted")
        raise Exit(EXIT_INTERRUPTED) from None
    except BrokenPipeError:
        raise Exit(EXIT_PIPE_CLOSED) from None
    except OSError as error:  # such as too many open files, or no room for another process
        say(f"error: the system refused: {printable(str(error))}")
        raise Exit(NoResultError.exit_code) from None


def _write_help_as_a_report(option: click.Option | None) -> click.Option | None:
    """Make `--help` write as a report does. Click's own writer crashes on a full disk."""
    if option is not None:
        option.callback = _show_help
    return option


def _show_help(ctx: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted and not ctx.resilient_parsing:
        write_text(None, ctx.get_help() + "\n")
        ctx.exit()


def _show_version(ctx: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted and not ctx.resilient_parsing:
        write_text(None, f"hypercube {__version__}\n")
        ctx.exit()


@click.group("hypercube", cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--version",
    "-V",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_version,
    help="Show the version and exit.",
)
def cli() -> None:
    """Plan police, fire and ambulance deployment with the Hypercube Queuing Model.

    \b
    Examples:
      hypercube example winnipeg
      hypercube run winnipeg.yaml
      hypercube run --help

    \b
    Exit codes: 0 done, 1 a comparison found differences,
    2 bad input or usage, 3 no result.
    """


def main() -> NoReturn:
    """Run the `hypercube` command with the process's arguments, and exit with its code."""
    steady_standard_streams()
    # The solvers do their own threading. A library's threads would only slow the start, and make
    # the last digits depend on the machine.
    for library in ("OPENBLAS", "MKL", "OMP"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    # Treat a batch system's kill signal as an exit, so that half-written files are removed.
    for ending in (signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM)):
        if signal.getsignal(ending) == signal.SIG_DFL:
            signal.signal(ending, lambda number, _: sys.exit(128 + number))
    cli.main(prog_name="hypercube")
