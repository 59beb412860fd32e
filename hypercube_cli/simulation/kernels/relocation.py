"""Compiled: companies that relocate. `relocation_policy` chooses the moves, outside the loop.

Here a house is a unit's own place, and goes by that unit's index.
"""

from hypercube_cli.simulation.kernels.units import set_out, set_status
from hypercube_cli.simulation.state import (
    AT_HOUSE,
    BUSY,
    NONE,
    OFF_DUTY,
    ON_THE_WAY,
    Rules,
    State,
    Tally,
)
from hypercube_cli.util.jit import helper


@helper
def has_gap(rules: Rules, state: State) -> bool:
    """Marks the houses that are held, and says whether any neighbourhood has none."""
    for house in range(len(state.held)):
        state.held[house] = False
        if state.occupant[house] != NONE:
            unit = state.units[state.occupant[house]]
            away = unit.status == OFF_DUTY or (unit.status == BUSY and unit.long_job)
            state.held[house] = not away
    for area in range(len(rules.neighbourhoods)):
        covered, atom = False, rules.neighbourhood_atoms[area]
        for slot in range(rules.neighbourhoods.shape[1]):
            house = rules.neighbourhoods[area, slot]
            covered |= state.held[house] and rules.allowed[atom, state.occupant[house]]
        if not covered:
            return True
    return False


@helper
def move(rules: Rules, state: State, tally: Tally, index: int, house: int) -> None:
    """A free unit drives there, and can be sent on the way. Any other goes when it is done."""
    unit, now = state.units[index], state.clock[0].now
    if state.occupant[unit.house] == index:
        state.occupant[unit.house] = NONE
    if unit.status <= ON_THE_WAY:
        set_out(rules, state, index, 0)
        unit.goal = AT_HOUSE
        drive = rules.house_minutes[unit.house, house] / rules.traits[index].speed
        unit.left, unit.due = now, now + drive
        set_status(rules, state, tally, index, ON_THE_WAY, unit.due)
    unit.house, state.occupant[house] = house, index


@helper
def follow_orders(rules: Rules, state: State, tally: Tally) -> None:
    """Start each move in `state.orders`, count it, and clear the order."""
    for index in range(len(state.orders)):
        if state.orders[index] != NONE:
            move(rules, state, tally, index, state.orders[index])
            state.orders[index] = NONE
            tally.activity[index].relocations += rules.start <= state.clock[0].now < rules.end


@helper
def reclaim_house(rules: Rules, state: State, tally: Tally, index: int) -> None:
    """Send a unit back to its own house if another has taken the house where it waited.

    Any guest in its own house goes home in turn.
    """
    if state.occupant[state.units[index].house] != index:
        state.clock[0].review = True
        while index != NONE:
            guest = state.occupant[index]
            move(rules, state, tally, index, index)
            index = guest
