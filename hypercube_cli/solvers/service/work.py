"""The work that calls bring to one fleet: where it arises, how long it lasts, and where it ends."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hypercube_cli.model.durations import variance
from hypercube_cli.model.fleets import Fleet, Stream
from hypercube_cli.model.hospitals import destinations, minutes_to_hospitals
from hypercube_cli.model.simulation_settings import CallType, Duration
from hypercube_cli.model.study import Study
from hypercube_cli.solvers.on_scene.slowing_queue import trips_to_queued_calls
from hypercube_cli.util.arrays import Floats, ratio, shares


class Job(NamedTuple):
    """One unit's work at one type of call, apart from the trip there."""

    is_own: bool  # whether the unit's own service time comes on top
    minutes: Floats  # [atom]
    drive: Floats  # [atom]: minutes on the way to hospital, before the unit's speed
    variance: float
    to_hospital: Floats  # [atom, hospital]: the chance that it ends there


class Work:
    """One fleet's jobs. A call's first unit of the fleet is *turn* 0, its second turn 1, and so on.

    The arrays are [turn, atom]. Each is summed over the jobs, weighted by their share of all calls.
    """

    def __init__(self, study: Study, fleet: Fleet, streams: list[Stream], most_turns: int) -> None:
        self.study, geography = study, study.geography
        self.streams = [stream for stream in streams if fleet.places_at(stream.call)]
        needed = max(len(fleet.places_at(stream.call)) for stream in self.streams)
        shape = (min(needed, most_turns), geography.atom_count)
        self.jobs, self.minutes, self.drive = np.zeros((3, *shape))
        # Jobs that take the unit's own service time; and trip factors, for those and for others.
        self.own, self.own_trip, self.trip = np.zeros((3, *shape))
        self.ends = np.zeros(len(geography.place_ids))  # [place]: where units come free
        self.to_hospital = np.zeros((*shape, len(study.hospitals)))  # jobs that end at each
        self.class_jobs = np.zeros(len(study.class_targets))
        self.square = 0.0  # of a job's minutes
        self.hospital_minutes: Floats = np.zeros((geography.atom_count, 0))
        if study.hospitals:
            self.hospital_minutes = minutes_to_hospitals(geography, study.hospitals)
        self.usual_minutes = float(np.mean(60 / study.service_per_hour[fleet.members]))
        for stream in self.streams:
            for turn, place in enumerate(fleet.places_at(stream.call)[:most_turns]):
                self._add(stream, turn, self._job(stream.call, place))
        self.start_minutes, self.start_square = self._trips_between_jobs()

    def _add(self, stream: Stream, turn: int, job: Job) -> None:
        weight = stream.share * stream.places
        self.jobs[turn] += weight
        self.minutes[turn] += weight * job.minutes
        self.drive[turn] += weight * job.drive
        self.to_hospital[turn] += weight[:, None] * job.to_hospital
        self.own[turn] += weight * job.is_own
        (self.own_trip if job.is_own else self.trip)[turn] += weight * stream.time_factor
        self.class_jobs[stream.priority] += stream.share
        own = self.usual_minutes * job.is_own
        self.square += float(
            weight @ ((job.minutes + job.drive + own) ** 2 + job.variance + own**2)
        )
        self.ends[: len(weight)] += weight * (1 - job.to_hospital.sum(axis=1))
        self.ends[[hospital.place for hospital in self.study.hospitals]] += weight @ job.to_hospital

    def _job(self, call: CallType, place: int) -> Job:
        kind, hospitals = call.needs[place], self.study.hospitals
        on_scene, transport = call.on_scene_of(kind), call.transport
        stages = [stage for units, stage in call.stay if place < units]
        stages += [on_scene] if on_scene else []
        minutes = np.full(len(self.hospital_minutes), sum(s.minutes or 0.0 for s in stages), float)
        spread = sum(map(variance, stages))
        chances: Floats = np.zeros(self.hospital_minutes.shape)
        if transport and place == call.needs.index(transport.kind):
            chances = transport.share * destinations(hospitals, transport, self.hospital_minutes)
            stays = [own.handover or transport.handover or Duration() for own in hospitals]
            handover = np.array([stay.minutes or 0.0 for stay in stays])
            away = self.hospital_minutes + handover
            squares = (chances * (away**2 + [variance(stay) for stay in stays])).sum(axis=1)
            spread += self.study.geography.call_share @ (
                squares - (chances * away).sum(axis=1) ** 2
            )
            minutes += chances @ handover
        drive = (chances * self.hospital_minutes).sum(axis=1)
        return Job(on_scene is None, minutes, drive, float(spread), chances)

    def _trips_between_jobs(self) -> tuple[Floats | None, float]:
        """[atom]: the mean trip from where the last job ended; and its mean square over its mean².

        None where the deck has no travel between atoms, or no queue.
        """
        geography, starts = self.study.geography, shares(self.ends)
        if not (self.study.queues and geography.atom_to_atom):
            return None, 1.0
        if np.allclose(starts[: geography.atom_count], geography.call_share, rtol=1e-9, atol=0):
            minutes = geography.minutes_from_last_call()
        else:
            minutes = geography.mean_minutes_from(*geography.job_ends(starts))
        mean, square = trips_to_queued_calls(replace(self.study, units=self.study.units[:1]))
        return minutes, float(np.nan_to_num(ratio(square[0], mean[0] ** 2), nan=1.0))
