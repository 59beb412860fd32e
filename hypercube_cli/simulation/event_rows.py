"""A replication's events as the rows of a dispatch log."""

from typing import Any

import numpy as np

from hypercube_cli.model.study import DEFAULT_KIND, Study
from hypercube_cli.simulation.setup import Groups
from hypercube_cli.simulation.state import ABSENCE
from hypercube_cli.simulation.transport import transports
from hypercube_cli.solvers.options import EventSink
from hypercube_cli.util.arrays import Floats, Ints

# Random runs start on this Monday, 1 January 2001.
NOMINAL_START = 978_307_200
TIMES = ("received", "dispatched", "en_route", "arrived", "cleared")


def first_second(study: Study) -> float:
    """Return the time of the simulation's minute 0, in seconds since 1970."""
    replay = study.simulation.replay
    return replay.start if replay else NOMINAL_START


def event_names(study: Study, groups: Groups) -> dict[str, list[str]]:
    """Return the names that the numbers in an event's unit, type, priority and atom stand for."""
    return {
        "unit": [unit.id for unit in study.units],
        "type": groups.types,
        "priority": groups.priorities,
        "atom": list(study.geography.atom_ids),
    }


class EventRows:
    """Turns batches of events into the columns of a dispatch log, and hands them to a sink."""

    def __init__(self, study: Study, groups: Groups, sink: EventSink) -> None:
        self.study, self.sink = study, sink
        self.names = event_names(study, groups)
        self.kinds = np.array([unit.kind for unit in study.units], object)
        self.has_kinds = study.unit_kinds != [DEFAULT_KIND]
        self.has_transport = bool(transports(study))
        self.borrowed = [0.0] * len(study.units)  # minutes written that the unit has not worked
        self.rows = self.lengthened = 0

    def take(self, events: Any) -> None:
        start, events = first_second(self.study), events[events["number"] != ABSENCE]
        if not len(events):
            return
        finished = np.flatnonzero(~events["preempted"])
        events["cleared"][finished] = self._cleared_after_arrival(
            *(events[key][finished] for key in ("unit", "arrived", "cleared"))
        )
        self.sink(
            {
                "scenario": [self.study.scenario] * len(events),
                "incident": events["number"].tolist(),
                **{k: np.array(ids, object)[events[k]].tolist() for k, ids in self.names.items()},
                **{key: _stamps(start + 60 * events[key]) for key in TIMES},
                "preempted": events["preempted"].astype(int).tolist(),
                **(self._hospital_columns(events, start) if self.has_transport else {}),
                **({"kind": self.kinds[events["unit"]].tolist()} if self.has_kinds else {}),
            }
        )
        self.rows += len(events)

    def close(self) -> None:
        remark = (
            f"in {self.lengthened:,} of the event log's {self.rows:,} rows, the busy time that was "
            "drawn ends before the unit arrives. They clear on arrival, and the extra minutes come "
            "off the unit's next times on scene, as far as those allow. For exact rows, give "
            "on_scene_minutes, with turnout and travel in busy_includes."
        )
        self.sink.end_run([remark] if self.lengthened else [])

    def _hospital_columns(self, events: Any, start: float) -> dict[str, list[str]]:
        """Empty in a row without a patient. The times stay in order where a row was lengthened."""
        places = self.study.geography.place_ids
        names = dict(enumerate(places[hospital.place] for hospital in self.study.hospitals))
        return {
            **{
                key: _stamps(start + 60 * events[key].clip(events["arrived"], events["cleared"]))
                for key in ("transport", "at_hospital")
            },
            "hospital": [names.get(number, "") for number in events["hospital"].tolist()],
        }

    def _cleared_after_arrival(self, units: Ints, arrived: Floats, cleared: Floats) -> Floats:
        """The hypercube model draws a service time without regard to the trip, which no log can
        show. Moving minutes between a unit's runs keeps every trip and the unit's workload.
        """
        on_scene = cleared - arrived
        self.lengthened += int((on_scene < 0).sum())
        if not self.lengthened:
            return cleared
        for row, (unit, minutes) in enumerate(zip(units.tolist(), on_scene.tolist(), strict=True)):
            left = minutes - self.borrowed[unit]
            on_scene[row], self.borrowed[unit] = max(0.0, left), max(0.0, -left)
        return arrived + on_scene


def _stamps(seconds: Floats) -> list[str]:
    text = np.datetime_as_string(np.round(np.nan_to_num(seconds)).astype(np.int64).astype("M8[s]"))
    return np.where(np.isnan(seconds), "", text).tolist()
