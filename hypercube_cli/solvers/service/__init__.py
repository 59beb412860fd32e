"""The hypercube model of real service: scatter, several fleets, hospitals and hours of duty.

Each fleet in each period is a hypercube of its own, a *part*. docs/service.md gives the method.
"""

from hypercube_cli.solvers.service.fleet_trips import FleetTrips, trips_by_fleet
from hypercube_cli.solvers.service.run import (
    check_fleets_keep_up,
    fleet_methods,
    is_too_rough,
    most_states,
    solve_service,
    textbook_detail,
    with_kinds,
)

__all__ = [
    "FleetTrips",
    "check_fleets_keep_up",
    "fleet_methods",
    "is_too_rough",
    "most_states",
    "solve_service",
    "textbook_detail",
    "trips_by_fleet",
    "with_kinds",
]
