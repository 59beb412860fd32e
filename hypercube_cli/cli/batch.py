"""Many runs in one call: each succeeds or fails alone, and they are written in order."""

from collections.abc import Iterable
from dataclasses import dataclass

from hypercube_cli.cli.console import error_text, say
from hypercube_cli.cli.output import Write
from hypercube_cli.errors import HypercubeError
from hypercube_cli.report.formats import Layout


@dataclass(frozen=True)
class Outcome:
    """What one run has to say, as text that can come from another process."""

    text: str = ""
    messages: tuple[str, ...] = ()
    exit_code: int = 0


def failure(error: HypercubeError, where: str) -> Outcome:
    return Outcome(messages=(error_text(error, where),), exit_code=error.exit_code)


def write_outcomes(outcomes: Iterable[Outcome], layout: Layout, write: Write) -> int:
    """Returns the exit code: 2 if any input was bad, else 3 if any run had no result."""
    codes, started = set(), False
    for outcome in outcomes:
        for message in outcome.messages:
            say(message)
        if outcome.text:
            write((layout.between if started else layout.opening) + outcome.text)
            started = True
        codes.add(outcome.exit_code)
    return min(codes - {0}, default=0)
