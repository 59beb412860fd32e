"""Each fleet's trips before any scatter, for those who fit a deck to a log."""

from typing import NamedTuple

import numpy as np

from hypercube_cli.model.dispatch import rank_units
from hypercube_cli.model.study import Study
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.solvers.service.first_unit import first_units
from hypercube_cli.solvers.service.run import solve_week
from hypercube_cli.util.arrays import Floats, shares


class FleetTrips(NamedTuple):
    """The distribution of one fleet's trips in minutes, before any scatter."""

    minutes: Floats  # of a call's first unit, in order
    chances: Floats
    mean_job_trip: float  # over all of its jobs, second units' included
    turnout: float  # the mean of its units, by their jobs


def trips_by_fleet(study: Study) -> tuple[dict[str, FleetTrips], float]:
    """Solve the study, and return each kind's trips and the mean wait of a call in minutes.

    Assumes that the call types name the kinds that they need, and that turnout and travel are busy
    time.
    """
    week, found = solve_week(study, rank_units(study), study.solver, SolveOptions()), {}
    for kind in dict.fromkeys(steady.part.fleet.kind for steady in week.parts):
        parts = [steady for steady in week.parts if steady.part.fleet.kind == kind]
        minutes, chances = [], []
        for stream in week.streams:
            for steady in (own for own in parts if own.part.fleet.places_at(stream.call)):
                reach, calls = week.reach(steady), week.hour_share[steady.part.hours].sum()
                minutes.append(stream.time_factor * reach.trips.nodes)
                tables = (table for block in reach.blocks for table in block.chances)
                chances.append(stream.share * calls * sum(stream.places @ own for own in tables))
        every, weights = np.concatenate(minutes), np.concatenate(chances)
        order, hours = np.argsort(every), np.array([len(steady.part.hours) for steady in parts])
        jobs = hours @ [steady.jobs_per_hour.sum() for steady in parts]
        job = hours @ [steady.job_minutes.sum() for steady in parts] / jobs
        work = parts[0].part.work
        stay = (work.minutes.sum() + work.drive.sum()) / work.jobs.sum()
        turnouts = [
            steady.jobs_per_hour @ study.unit_turnout[steady.part.members] for steady in parts
        ]
        turnout = float(hours @ turnouts / jobs)
        trip = float(job - stay - turnout)
        found[kind] = FleetTrips(every[order], shares(weights[order]), trip, turnout)
    return found, first_units(week).flows.wait_minutes
