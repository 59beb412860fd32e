"""The errors that callers see, each with its exit code."""


class HypercubeError(Exception):
    """Base of every error that hypercube raises on purpose."""

    exit_code = 2


class InputError(HypercubeError):
    """The input is wrong. The message lists every fault, with its location and cure."""

    exit_code = 2


class NoResultError(HypercubeError):
    """The input is valid but gave no result: no convergence, memory or feasible plan."""

    exit_code = 3


class InputWarning(UserWarning):
    """The input can be used, but something in it looks unintended."""


class OptionError(InputError):
    """Options that are out of range, or that do not go together."""

    def __str__(self) -> str:
        return f"error: {self.args[0]}"


class ContentError(InputError):
    """A fault in what an input says, found where its file is not at hand.

    The caller that read the file adds the location: that of the deck's `key`, if there is one.
    """

    def __init__(self, problem: str, cure: str, key: str = "") -> None:
        super().__init__(problem, cure, key)
        self.problem, self.cure, self.key = problem, cure, key

    def __str__(self) -> str:
        return f"error: {self.problem}.\n  {self.cure}"


def error_text(error: HypercubeError, where: str = "") -> str:
    """An input error names its own locations."""
    if isinstance(error, InputError):
        return str(error)
    return f"{where}: error: {error}" if where else f"error: {error}"
