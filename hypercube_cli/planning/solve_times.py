"""About how long a solve will take on two cores, so that none is begun that cannot end in time.

Each figure is from the benchmarks' machine. A measured solve replaces it as soon as there is one.
"""

from hypercube_cli.model.fleets import streams_of
from hypercube_cli.model.study import Study
from hypercube_cli.solvers.exact import ATOMS_PER_EXTRA_STATE
from hypercube_cli.solvers.exact.level_vector import MOST_STATES as MOST_UNCOMPILED_STATES
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.solvers.pairwise.sampling import is_worth_sampling, sample_size

PER_STATE, PER_ATOM_AND_UNIT, PER_PART = 5e-7, 4e-7, 0.003
# The pairwise solver takes PER_STEP seconds for each list, each unit on it, and each of the
# USUAL_DEPTH units that its calls reach. It makes about PASSES passes, and is WITHOUT_COMPILER
# times slower in NumPy.
PER_STEP, USUAL_DEPTH, PASSES, WITHOUT_COMPILER = 6e-9, 40, 17, 8
# Where travel adds to service, the solver goes several rounds.
ROUNDS = 2.5
EXACT_COMPILE, PAIRWISE_COMPILE = 15.0, 3.5


def part_count(study: Study) -> int:
    """Return the number of hypercubes that one solve of the study takes."""
    if not study.has_real_service:
        return 1
    from hypercube_cli.solvers.service.parts import parts_of

    return len(parts_of(study, streams_of(study)))


def exact_seconds(study: Study, states: int) -> float:
    """Return the seconds expected for an exact solve with this many states, without compiling."""
    work = min(states, 1 << 60) * (1 + study.geography.atom_count / ATOMS_PER_EXTRA_STATE)
    return _in_all(study, PER_STATE * work)


def pairwise_seconds(study: Study, units: int, options: SolveOptions) -> float:
    """Return the seconds expected for a pairwise solve with this many units, without compiling."""
    lists = study.geography.atom_count
    walked = PASSES * lists
    if options.sampled and is_worth_sampling(lists, units):
        walked = PASSES * sample_size(units) + 2 * lists
    seconds = PER_STEP * walked * units * min(units, USUAL_DEPTH)
    return _in_all(study, seconds if options.compiled else WITHOUT_COMPILER * seconds)


def exact_compile_seconds(states: int) -> float:
    """Return the seconds expected to compile the exact solver, or 0 if cached or not needed."""
    if states <= MOST_UNCOMPILED_STATES:
        return 0.0
    from hypercube_cli.solvers.exact.kernels.measure import measure
    from hypercube_cli.solvers.exact.kernels.sweep import sweep
    from hypercube_cli.util.jit import is_compiled

    return 0.0 if is_compiled(sweep) and is_compiled(measure) else EXACT_COMPILE


def pairwise_compile_seconds() -> float:
    """Return the seconds expected to compile the pairwise kernel, or 0 if it is cached."""
    from hypercube_cli.solvers.pairwise.kernel import walk_lists
    from hypercube_cli.util.jit import is_compiled

    return 0.0 if is_compiled(walk_lists) else PAIRWISE_COMPILE


def _in_all(study: Study, solving: float) -> float:
    tables = PER_ATOM_AND_UNIT * study.geography.atom_count * len(study.units)
    rounds = ROUNDS if study.adds_travel or study.call_types else 1
    return part_count(study) * (PER_PART + tables + rounds * solving)


# This many seconds are always allowed, so that a small deck has its own method under any limit.
GRACE_SECONDS = 1.0
