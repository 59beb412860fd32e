"""The errors that callers see, each with its exit code."""


class HypercubeError(Exception):
    """Base of every error that hypercube raises on purpose.

    `exit_code` is the status with which the command line ends on this error.
    """

    exit_code = 2


class InputError(HypercubeError):
    """A file or an option is wrong; exit code 2.

    The message lists every fault, with its location and cure.
    """

    exit_code = 2


class NoResultError(HypercubeError):
    """The input is valid but gave no result; exit code 3.

    For example, a solver did not converge, memory ran short, or no plan meets the constraints.
    """

    exit_code = 3


class InputWarning(UserWarning):
    """The input can be used, but something in it looks unintended."""


class OptionError(InputError):
    """Options that are out of range, or that do not go together."""

    def __str__(self) -> str:
        return f"error: {self.args[0]}"


class ContentError(InputError):
    """A fault in an input's contents, found by code that does not know the input's file.

    The caller that read the file adds the location. If the input is a deck, `key` names the deck
    key at fault.
    """

    def __init__(self, problem: str, cure: str, key: str = "") -> None:
        super().__init__(problem, cure, key)
        self.problem, self.cure, self.key = problem, cure, key

    def __str__(self) -> str:
        return f"error: {self.problem}.\n  {self.cure}"


def error_text(error: HypercubeError, where: str = "") -> str:
    """Return the error as it is printed, beginning with `where` if that is given.

    An `InputError` already names its locations, so `where` is not added to it.
    """
    if isinstance(error, InputError):
        return str(error)
    return f"{where}: error: {error}" if where else f"error: {error}"
