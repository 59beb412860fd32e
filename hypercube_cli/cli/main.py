"""The `hypercube` command: its subcommands, and the exit code of every ending."""

import os
import signal
import sys
from importlib import import_module
from typing import Any, NoReturn

import click

from hypercube_cli import __version__
from hypercube_cli.cli.console import on_the_console, say
from hypercube_cli.errors import HypercubeError, NoResultError, OptionError, error_text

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

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        name = args[0]
        if name not in self.list_commands(ctx) and name[:1] != "-" and not ctx.resilient_parsing:
            from difflib import get_close_matches

            near = get_close_matches(name, self.list_commands(ctx), 1)
            meant = [f"run {name}"] if os.path.isfile(name) else near
            hint = f" Did you mean 'hypercube {meant[0]}'?" if meant else ""
            ctx.fail(f"No such command {name!r}.{hint}")
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for question, group in COMMANDS.items():
            with formatter.section(question.rstrip("?")):
                formatter.write_dl([(f"{name:12}", summary) for name, summary in group.items()])

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with on_the_console():
                return super().invoke(ctx)
        except OptionError as error:
            name = ctx.invoked_subcommand or ""
            own = click.Context(self.get_command(ctx, name) or self, ctx, name)
            raise click.UsageError(error.args[0], own) from None
        except HypercubeError as error:
            say(error_text(error))
            ctx.exit(error.exit_code)
        except MemoryError:
            say("error: memory ran out. Use fewer jobs, or a smaller deck.")
            ctx.exit(NoResultError.exit_code)
        except KeyboardInterrupt:
            say("interrupted")
            ctx.exit(EXIT_INTERRUPTED)
        except BrokenPipeError:
            ctx.exit(EXIT_PIPE_CLOSED)


@click.group("hypercube", cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, "--version", "-V", message="hypercube %(version)s")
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
    # The solvers do their own threading. A library's threads would only slow the start, and make
    # the last digits depend on the machine.
    for library in ("OPENBLAS", "MKL", "OMP"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    # A batch system's kill then unwinds like an error, and leaves no half-written file.
    for ending in (signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM)):
        if signal.getsignal(ending) == signal.SIG_DFL:
            signal.signal(ending, lambda number, _: sys.exit(128 + number))
    cli.main(prog_name="hypercube")
