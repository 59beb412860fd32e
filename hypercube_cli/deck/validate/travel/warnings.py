"""Warnings for travel that is too long, too short or too fast, as a wrong unit makes it."""

import numpy as np

from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.model.geography import Geography
from hypercube_cli.model.speed import MILES_PER
from hypercube_cli.model.study import Study
from hypercube_cli.util.arrays import Ints

SAMPLED_UNITS = 50
SAMPLED_ATOMS = 2000
# A longest trip is suspect if it is under SHORTEST_SHARE_OF_SERVICE of the service time, and also
# under a floor. This is the floor for a matrix or a network, whose unit of time may be out by 60.
SHORTEST_CROSSING_MINUTES = 0.75
# The floor for travel from coordinates is lower, since a wrong unit of distance is out by hundreds.
SHORTEST_DRIVE_MINUTES = 0.2
SHORTEST_SHARE_OF_SERVICE = 0.02
# Both are medians against the straight line: slower than walking, or faster than driving.
PLAUSIBLE_MPH = (1.0, 100.0)
PLAUSIBLE_DETOUR = (0.85, 5.0)


def warn_of_scale(deck: ParsedRecord, study: Study, faults: Faults) -> None:
    """Warn if travel takes longer than service, takes only seconds, or implies an absurd speed."""
    geography = study.geography
    sample = study.units[:: 1 + len(study.units) // SAMPLED_UNITS]
    # Roving units all have the same places, so they are spread through them.
    along = [unit.roves * (at + 0.5) / len(sample) for at, unit in enumerate(sample)]
    starts = np.array(
        [u.places[int(x * len(u.places))] for u, x in zip(sample, along, strict=True)]
    )
    nearest = geography.minutes_from(starts).min(axis=0)
    # With fewer stations the nearest is further off, as the square-root law has it.
    minutes = geography.call_share @ nearest * (len(sample) / len(study.units)) ** 0.5
    if minutes == 0:  # every atom has a unit, so look at the trips between them
        minutes = np.median(geography.minutes_from(starts[:1]))
    service = max(unit.service_minutes for unit in study.units)
    # Without the times within atoms, which are given in minutes and would hide a wrong unit.
    routes = geography.travel.routes.minutes(starts, np.arange(geography.atom_count))
    longest = routes.max(where=np.isfinite(routes), initial=0)
    is_timed = deck["travel"].keys() & {"matrix", "network"}
    shortest = SHORTEST_CROSSING_MINUTES if is_timed else SHORTEST_DRIVE_MINUTES
    too_short = min(shortest, SHORTEST_SHARE_OF_SERVICE * service)
    if minutes > service:
        faults.warn(
            deck.at("travel"),
            f"travel takes about {minutes:,.0f} minutes, longer than the {service:g} of service",
            "Service time includes travel; check the units of distance, speed and time.",
        )
    elif 0 < longest < too_short and geography.atom_count > 1:
        faults.warn(
            deck.at("travel"),
            f"even the farthest atom is reached in {60 * longest:.2g} seconds",
            "Check `coordinates`, the speed, and the `unit` of a matrix or network.",
        )
    elif "matrix" in deck["travel"]:
        _warn_of_speed(deck["travel"], geography, starts, faults)


def warn_of_stray_pace(travel: ParsedRecord, geography: Geography, faults: Faults) -> None:
    """Warn if one row of `pace` is nearest to every place, as when its coordinates are wrong."""
    surface = geography.surface
    if surface is None or surface.reach is None or not np.ptp(surface.factors):
        return
    rows = np.unique(surface.shares(surface.reach, surface.reach).indices)
    if len(rows) == 1:
        (factor,) = surface.factors[rows]
        problem = f"one row of pace is nearest to every place, so every factor is {factor:g}"
        cure = f"Check that its x and y are in the deck's coordinates ({travel['coordinates']})."
        faults.warn(travel.at("pace"), problem, cure)


def _warn_of_speed(
    travel: ParsedRecord, geography: Geography, starts: Ints, faults: Faults
) -> None:
    if geography.plane is None:
        return
    atoms = np.arange(0, geography.atom_count, 1 + geography.atom_count // SAMPLED_ATOMS)
    xy, routes, unit = geography.plane.xy_miles, geography.travel.routes, travel["matrix"].unit
    straight = np.linalg.norm(xy[starts, None] - xy[atoms], axis=2)
    given = routes.miles(starts, atoms) if unit in MILES_PER else routes.minutes(starts, atoms)
    apart = (straight > 0) & (given > 0)
    if not apart.any():
        return
    # Short trips are mostly the time to start, and the way to the road.
    apart &= straight >= np.median(straight[apart])
    per_mile = float(np.median(given[apart] / straight[apart]))
    if unit in MILES_PER:
        found, (least, most) = per_mile, PLAUSIBLE_DETOUR
        problem = f"the matrix's distances are about {found:.3g} times the straight line"
    else:
        found, (least, most) = 60 / per_mile, PLAUSIBLE_MPH
        problem = f"the matrix's times mean about {found:.3g} mph in a straight line"
    if not least <= found <= most:
        cure = f"Check its `unit` (read as {unit}) and `coordinates` ({travel['coordinates']})."
        faults.warn(travel.at("matrix"), f"{problem} between the coordinates", cure)
