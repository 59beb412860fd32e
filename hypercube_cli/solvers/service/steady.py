"""One part as a textbook hypercube, and its solution in the part's own terms.

The hypercube's "atoms" are *sources* of jobs: every atom for a call's first unit, then atoms again
for its second and later ones, and last of all time out of service, which any free unit may begin.
"""

from dataclasses import dataclass, replace

import numpy as np

from hypercube_cli.model.dispatch import BARRED, Ranking, ranking_of
from hypercube_cli.model.periods import hourly_rates
from hypercube_cli.model.roving import roving_trips
from hypercube_cli.model.study import NO_DISTRICT, Study
from hypercube_cli.model.trips_home import home_minutes
from hypercube_cli.solvers.methods import solve_by
from hypercube_cli.solvers.on_scene.rounds import Jobs
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.solvers.priority_waits import Wait, class_waits
from hypercube_cli.solvers.service.parts import Part
from hypercube_cli.solvers.service.roving import solve_roving
from hypercube_cli.solvers.service.wait_shape import Lengths, trip_and_stay, wait_scale
from hypercube_cli.solvers.solution import Solution
from hypercube_cli.util.arrays import Floats, Ints, ratio, shares

# Time out of service is settled when it is this near to its due, as a share of the time on duty.
ABSENCE_TOLERANCE, MOST_ABSENCE_ROUNDS = 2e-3, 8
NEGLIGIBLE_MINUTES = 1e-9


@dataclass(frozen=True, eq=False)
class Steady:
    """A solved part. In its arrays, the units are only the part's members."""

    part: Part
    solution: Solution
    immediate: Floats  # [atom, unit]: the chance that it is a call's first, at once
    queued: float  # the chance that a call waits
    pickup: Floats  # [unit]: its share of those that do
    waits: list[Wait]  # [priority]
    workload: Floats  # [unit]: on calls alone
    jobs_per_hour: Floats  # [unit]
    job_minutes: Floats  # [unit]: the sum of their lengths
    free: Floats | None = None  # [number]: the chance that so many are free, if the units rove

    def trips(self, study: Study) -> Floats:
        """Return [atom, unit]: the mean minutes of its trip when it is sent at once."""
        if self.free is None:
            return study.unit_minutes[:, self.part.members]
        return _roving_minutes(study, self.part, self.free)


class Sources:
    """A part's sources of jobs, with their hourly rates and minutes, as a textbook study."""

    def __init__(self, study: Study, tiers: Ints, part: Part) -> None:
        self.study, self.part, work = study, part, part.work
        self.units = [study.units[at] for at in part.members]
        # Atoms without calls stay, since the report says what a call there would get.
        kept = work.jobs > 0
        kept[0] = True
        turn, atom = np.nonzero(kept)
        self.rates = part.calls_per_hour * work.jobs[kept]
        self.tiers = _for_later_turns(tiers[:, part.members][atom], turn)

        def per_job(total: Floats) -> Floats:
            means = ratio(total, work.jobs)[kept]
            return np.nan_to_num(means, nan=total.sum() / work.jobs.sum())[:, None]

        speed, adds = study.unit_speed[part.members], [unit.adds_travel for unit in self.units]
        own_minutes = [unit.service_minutes for unit in self.units]
        trip_factor = per_job(work.trip) + per_job(work.own_trip) * adds
        if study.busy_includes is not None:
            trip_factor = per_job(work.trip + work.own_trip) * np.ones(len(speed))
            trip_factor *= study.counts_as_busy("travel")
        self.atom, self.trip_factor = atom, trip_factor
        day = shares(part.by_hour_of_day(hourly_rates(study)))
        # [unit]: the minutes of turnout that are busy time
        self.turnout = study.counts_as_busy("turnout") * day @ study.hourly_turnout[:, part.members]
        # [source, unit], these three: the minutes for which a job keeps a unit busy
        self.stays = per_job(work.minutes) + per_job(work.own) * own_minutes
        self.stays += per_job(work.drive) / speed + self.turnout
        self.trips = self.queued_trips = study.unit_minutes[:, part.members][atom] * trip_factor
        self.queued_square = shares(self.rates) @ self.trips**2
        if work.start_minutes is not None:
            self.queued_trips = work.start_minutes[atom, None] * trip_factor / speed
            self.queued_square = work.start_square * (shares(self.rates) @ self.queued_trips) ** 2
        # A unit takes a waiting call from where it is, so it drives home once for each job that it
        # starts from home.
        self.returns: Floats = np.zeros((len(atom), 1))
        if study.counts_as_busy("return"):
            home = home_minutes(study)[:, part.members] / speed
            carried = np.nan_to_num(ratio(work.to_hospital[kept], work.jobs[kept][:, None]))
            self.returns = (1 - carried.sum(axis=1, keepdims=True)) * home[atom]
            self.returns += carried @ home[study.geography.atom_count :]
            self.trips = self.trips + self.returns
        # Other work that falls due during a job is done after it, and so stretches it.
        others = [unit.other_work for unit in self.units]
        self.stretch = 1 / (1 - np.array([other.share for other in others]))
        self.absent_per_idle = self.stretch * [o.per_minute * o.minutes for o in others]
        self.absence_minutes = float(shares(self.rates) @ self.stays.mean(axis=1))

    def ranking(self) -> Ranking:
        tiers = self.tiers
        if self.absent_per_idle.any():
            tiers = np.vstack([tiers, np.zeros_like(tiers[0])])
        return ranking_of(tiers)

    def hypercube(self, absences_per_hour: float = 0.0) -> tuple[Study, Jobs]:
        rates, stays, trips = self.rates, self.stays * self.stretch, self.trips * self.stretch
        real = rates.sum() / (rates.sum() + absences_per_hour)
        queued = real * self.stretch * (shares(rates) @ self.queued_trips)
        if self.absent_per_idle.any():
            rates, trips = np.r_[rates, absences_per_hour], np.vstack([trips, 0 * self.stretch])
            stays = np.vstack([stays, self.absence_lengths()])
        usual = shares(rates) @ stays
        varies = trips.any(axis=0) | (np.ptp(stays, axis=0) > NEGLIGIBLE_MINUTES)
        study = replace(
            self.study,
            calls_per_hour=float(rates.sum()),
            geography=replace(self.study.geography, call_share=shares(rates), atom_to_atom=False),
            units=tuple(
                replace(unit, service_minutes=minutes, adds_travel=adds, district=NO_DISTRICT)
                for unit, minutes, adds in zip(self.units, usual.tolist(), varies, strict=True)
            ),
            districts=(),
        )
        vars(study).update(unit_minutes=trips)
        return study, Jobs(stays - usual, (queued, real * self.stretch**2 * self.queued_square))

    def roving_trips(self, calls_per_hour: float) -> Floats:
        """[units free]: the busy minutes of a trip, as a mean over this many jobs and absences."""
        means = roving_trips(self.study.geography).means(len(self.units))[:, self.atom]
        scale = self.stretch[0] / self.units[0].speed_factor / calls_per_hour
        returns = self.stretch[0] / calls_per_hour * self.rates @ self.returns[:, 0]
        return scale * means @ (self.rates * self.trip_factor[:, 0]) + returns

    def absence_lengths(self) -> Floats:
        """[unit]: all free units begin one equally often, so their lengths set their shares."""
        return self.absence_minutes * self.absent_per_idle / self.absent_per_idle.mean()


def solve_part(sources: Sources, method: str, options: SolveOptions, tolerance: float) -> Steady:
    """Return the part's steady state, with service times settled to `tolerance` minutes.

    Time out of service depends on idle time, which only a solution gives. So a part with other work
    is solved in rounds.
    """
    ranking, absences, away = sources.ranking(), 0.0, sources.absent_per_idle
    real, trips, free = len(sources.rates), sources.trips, None
    lengths: Floats = np.zeros(len(away))
    if away.any():
        lengths = sources.absence_lengths()
        absences = 60 * _first_guess_of_absent_units(sources) / sources.absence_minutes
    for _ in range(MOST_ABSENCE_ROUNDS):
        study, jobs = sources.hypercube(absences)
        jobs = replace(jobs, tolerance_minutes=tolerance)
        if sources.units[0].roves:
            assert all(unit.roves for unit in sources.units), "the table of features refuses a mix"
            solved = study
            solution, free = solve_roving(study, jobs, sources.roving_trips(study.calls_per_hour))
            trips = _roving_minutes(sources.study, sources.part, free)[sources.atom]
            trips = trips * sources.trip_factor + sources.returns
        else:
            solved, solution = solve_by(method, study, ranking, options, jobs)
        queue = solution.queue_in(solved)
        queued = solution.saturation if study.queues else 0.0
        absent = absences / 60 * lengths * (solution.immediate[-1] + queued * queue.pickup)
        workload = (solution.workload - absent) / sources.stretch
        due = (1 - workload * sources.stretch) @ (away / (1 + away))
        if abs(due - absent.sum()) <= ABSENCE_TOLERANCE * len(away):
            break
        absences *= due / absent.sum()
    rate = study.calls_per_hour
    capacity = rate + (queue.capacity_per_hour - rate) / _wait_factor(sources, study, jobs)
    at_once, later = solution.immediate[:real], queued * queue.pickup
    minutes = (at_once + later) * sources.stays
    minutes += at_once * trips + later * sources.queued_trips
    return Steady(
        part=sources.part,
        solution=solution,
        immediate=solution.immediate[: sources.study.geography.atom_count],
        queued=queued,
        pickup=queue.pickup,
        waits=class_waits(rate, capacity, shares(sources.part.work.class_jobs).tolist()),
        workload=np.maximum(workload, 0),
        jobs_per_hour=sources.rates @ (at_once + later),
        job_minutes=sources.rates @ minutes,
        free=free,
    )


def _roving_minutes(study: Study, part: Part, free: Floats) -> Floats:
    """[atom, unit]: the mean trip of the nearest free unit, given that one is free."""
    nearest = shares(free[1:]) @ roving_trips(study.geography).means(len(part.members))[1:]
    return nearest[:, None] / study.unit_speed[part.members]


def _first_guess_of_absent_units(sources: Sources) -> float:
    """The mean number out of service, if every job had the trip of the second nearest unit."""
    second = min(1, len(sources.units) - 1)
    minutes = sources.stays.mean(axis=1) + np.sort(sources.trips, axis=1)[:, second]
    load = sources.rates @ minutes / 60 * sources.stretch.mean() / len(sources.units)
    away = sources.absent_per_idle
    return float(max(1 - load, ABSENCE_TOLERANCE) * (away / (1 + away)).sum())


def _for_later_turns(tiers: Ints, turn: Ints) -> Ints:
    """When a call's second unit is chosen, its first-due one is busy or has just been sent.

    So the tiers that earlier turns must have used up go to the end of the list.
    """
    later = np.flatnonzero(turn)
    tiers, own = tiers.copy(), tiers[later]
    first_left = np.take_along_axis(np.sort(own, axis=1), turn[later, None], 1)
    step = own.max(initial=0, where=own != BARRED) + 1
    tiers[later] = np.where(own < first_left, own + step, own)
    return tiers


def _wait_factor(sources: Sources, study: Study, jobs: Jobs) -> float:
    """The real wait over that of the hypercube, whose times on scene are all exponential."""
    assert jobs.queued_trips is not None
    work, weights, units = sources.part.work, shares(sources.rates), len(sources.units)
    stay = float(weights @ sources.stays.mean(axis=1) - sources.turnout.mean())
    trip = float(weights @ sources.queued_trips.mean(axis=1) + sources.turnout.mean())
    # The drives were squared before the units' speeds were known, so only the shape is kept.
    plain = work.minutes.sum() + work.drive.sum() + work.own.sum() * work.usual_minutes
    square = stay**2 * work.square * work.jobs.sum() / plain**2
    real = [trip_and_stay(sources.rates.sum() / 60, trip, stay, square)]
    for other in (unit.other_work for unit in sources.units if unit.other_work.share):
        real.append(Lengths(other.per_minute, other.minutes, 2 * other.minutes**2))
    stay, trip = float(np.mean(60 / study.service_per_hour)), float(jobs.queued_trips[0].mean())
    modelled = trip_and_stay(study.calls_per_hour / 60, trip, stay, 2 * stay**2)
    return wait_scale(real, units) / wait_scale([modelled], units)
