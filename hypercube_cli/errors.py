"""The errors that callers see, each with its exit code."""


class HypercubeError(Exception):
    """Base of every error that hypercube raises on purpose."""

    exit_code = 2


class InputError(HypercubeError):
    """The input is wrong. The message lists every fault, with its place and cure."""

    exit_code = 2


class NoResultError(HypercubeError):
    """The input is valid but gave no result: no convergence, memory or feasible plan."""

    exit_code = 3


class InputWarning(UserWarning):
    """The input can be used, but something in it looks unintended."""
