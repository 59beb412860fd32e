"""The table of features: what each solver and command does with each key of a deck.

The reports' notes, the refusals and the table in the docs all come from here. A test fails for a
key of the schema that has no row.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, IntEnum, auto

import numpy as np

from hypercube_cli.errors import ContentError
from hypercube_cli.model.fleets import fleets_of, has_separate_fleets
from hypercube_cli.model.notes import Note, NoteKind
from hypercube_cli.model.simulation_settings import ANY_KIND
from hypercube_cli.model.study import NO_DISTRICT, PARTIAL_BACKUP, Study

# From this workload on, travel with every unit at home is short by a few per cent.
BUSY_FLEET = 0.1


class Reader(IntEnum):
    """The table's columns, in order."""

    HYPERCUBE = 0
    SIMULATION = auto()
    SITES = auto()
    LOCATE = auto()
    DISTRICT = auto()
    RELOCATE = auto()
    AVAILABILITY = auto()
    STANDARDS = auto()


class Use(Enum):
    FOLLOWS = "F"
    NOTES = "N"
    REFUSES = "R"
    NO_BEARING = "."  # nothing that the reader reports could depend on it


@dataclass(frozen=True)
class Feature:
    name: str
    uses: str  # a letter of `Use` for each `Reader`
    keys: str  # one that ends in a dot stands for all the keys within it
    # Whether a deck that gives one of the keys really has the feature.
    applies: Callable[[Study], bool] = lambda study: True
    # A reader's own note, in place of the usual list of keys; or its refusal, and the way round.
    says: Mapping[Reader, str] = field(default_factory=dict)
    cure: str = ""
    is_of_units: bool = False  # so that a command for one kind asks only of that kind's units

    def use_by(self, reader: Reader) -> Use:
        return Use(self.uses[reader])

    def keys_in(self, study: Study, kind: str | None = None) -> list[str]:
        if kind and self.is_of_units:
            study = replace(study, units=tuple(unit for unit in study.units if unit.kind == kind))
        given = [key.rstrip(".") for key in self.keys.split() if key.rstrip(".") in study.keys]
        return given if given and self.applies(study) else []


def _has_listed_patrols(study: Study) -> bool:
    return any(u.patrols and not u.patrol_rule and u.district != NO_DISTRICT for u in study.units)


def has_unlike_rovers(study: Study) -> bool:
    """Whether a fleet with a roving unit is anything but a set of alike roving units."""

    def traits(at: int) -> object:
        unit = study.units[at]
        numbers = np.r_[unit.service_minutes, unit.speed_factor, study.hourly_turnout[:, at]]
        return unit.roves, unit.kind, unit.adds_travel, *numbers.round(9)

    return any(
        len({*map(traits, fleet.members)}) > 1
        or any(study.units[at].barred for at in fleet.members)
        for fleet in fleets_of(study)
        if any(study.units[at].roves for at in fleet.members)
    )


def _mixes_any_with_kinds(study: Study) -> bool:
    needed = {kind for call in study.call_types for kind in call.needs}
    return len(study.unit_kinds) > 1 and ANY_KIND in needed and len(needed) > 1


def _simulates_any_with_kinds(study: Study) -> bool:
    return _mixes_any_with_kinds(replace(study, call_types=study.simulation.call_types))


def _kinds_share_typed_calls(study: Study) -> bool:
    return len(study.unit_kinds) > 1 and not has_separate_fleets(study)


def _has_unlike_speeds(study: Study) -> bool:
    return len({(unit.kind, unit.speed_factor) for unit in study.units}) > len(study.unit_kinds)


def _leaves_turnout_out(study: Study) -> bool:
    """Whether the deck has turnout and times on scene, and does not say what is busy time."""
    settings = study.simulation
    on_scene = study.adds_travel or any(c.on_scene or c.on_scene_by_kind for c in study.call_types)
    is_said = study.busy_includes is not None or settings.busy_includes is not None
    return on_scene and bool(study.unit_turnout.any()) and not (is_said or settings.replay)


def _has_time_off(study: Study) -> bool:
    return any(unit.duty is not None or unit.other_work.per_minute for unit in study.units)


# Columns: hypercube, simulation, sites, locate, district, relocate, availability, standards.
FEATURES = (
    Feature("Calls", "FFFFFFFF", "calls_per_hour atoms.id atoms.calls"),
    Feature("Stations", "FFFFFFFF", "units.id units.at units.x units.y"),
    Feature(
        "Travel",
        "FFFFFFFF",
        "atoms.x atoms.y atoms.area atoms.intra_minutes atoms.outline sites. travel.coordinates "
        "travel.crs travel.metric travel.factor travel.speed_mph travel.speed_kmh travel.curve. "
        "travel.matrix. travel.network. travel.intra_factor travel.area_unit travel.overrides.",
    ),
    Feature("The pace of the ground, and access", "FFFFFFFF", "travel.pace. atoms.access_minutes"),
    Feature("The error of a fit", "...F....", "travel.route_error"),
    Feature(
        "Service time",
        "FF.FF.FF",
        "service_minutes on_scene_minutes units.service_minutes units.on_scene_minutes",
    ),
    Feature(
        "A busy fleet",
        "FFNFFFFF",
        "calls_per_hour",
        lambda study: study.utilization >= BUSY_FLEET,
        says={
            Reader.SITES: "These figures take no unit to be away at another call, but the deck's "
            "are busy over a tenth of the time. Real travel is longer; `hypercube run` gives it."
        },
    ),
    Feature("A zero queue", "FF.FF.NF", "queue", lambda study: not study.queues),
    Feature("A target, and turnout", "FF.FF..F", "target_minutes turnout_minutes"),
    Feature("Priorities", "FF.FF.NF", "priorities.name priorities.share priorities.target_minutes"),
    Feature(
        "A policy other than EMCM",
        "FFNFFN.F",
        "dispatch.policy",
        lambda study: study.dispatch.policy != "EMCM",
    ),
    Feature("District first", "FFNFFN.F", "dispatch.district_first"),
    Feature("Districts that are redrawn", "FFFFFFFF", "dispatch.redraw"),
    Feature(
        "Preference lists",
        "FFNNNN.F",
        "dispatch.preferences",
        says={
            Reader.LOCATE: "The plan has no preference lists: they belong to today's stations.",
            Reader.DISTRICT: "The plan has no preference lists.",
        },
    ),
    Feature(
        "Districts",
        "FF.NF..F",
        "districts atoms.district units.district",
        says={Reader.LOCATE: "The plan draws its own districts, in place of the deck's."},
    ),
    Feature(
        "Patrols",
        "FFFNFRFF",
        "units.patrol",
        lambda study: any(unit.patrols and not unit.roves for unit in study.units),
        says={
            Reader.LOCATE: "In the plan every unit waits at a station, and none patrols.",
            Reader.RELOCATE: "one of these units patrols, and relocation is between stations",
        },
        cure="Give it `at`, or another kind.",
    ),
    Feature(
        "Patrols with listed weights",
        "FFFFNFFF",
        "units.patrol",
        _has_listed_patrols,
        says={Reader.DISTRICT: "In the plan, a unit with a district patrols it by the calls."},
    ),
    Feature(
        "Roving units",
        "FFNNRRFF",
        "units.patrol",
        lambda study: any(unit.roves for unit in study.units),
        says={
            Reader.SITES: "Roving units have no station, and are left out. `hypercube run` gives "
            "their travel.",
            Reader.LOCATE: "Today's units rove, and the plan parks them. It compares units that "
            "are at random places, drawn as the calls are, with units that are at their posts "
            "whenever they are free. Any gain is that of such posting, and is smaller if today's "
            "units already keep apart, or if the drive back to a post takes time.",
            Reader.DISTRICT: "these units rove the whole region, and have no districts to draw",
            Reader.RELOCATE: "one of these units roves, and relocation is between stations",
        },
        cure="Give them `at`, or `patrol: calls` and a district. Or choose another kind.",
        is_of_units=True,
    ),
    Feature(
        "Roving units beside unlike ones",
        "RF.RRRNF",
        "units.patrol",
        has_unlike_rovers,
        says={
            **dict.fromkeys(
                (Reader.HYPERCUBE, Reader.LOCATE, Reader.DISTRICT, Reader.RELOCATE),
                "the hypercube model needs all the units that share calls with a roving unit to "
                "rove too, with one kind, speed, turnout and service time, and no barred atoms",
            ),
            Reader.AVAILABILITY: "In a kind whose units do not all rove, a roving unit's trips are "
            "taken to start at a random place, and so are too long.",
        },
        cure="Make them alike, with `patrol: region` in place of any `at`; or give them a kind and "
        "`call_types` of their own; or run the deck by simulation.",
    ),
    Feature(
        "Patrol passings",
        "FF......",
        "atoms.street_miles travel.patrol_speed_mph travel.patrol_speed_kmh",
    ),
    Feature(
        "Several kinds of unit",
        "NFFNNFFF",
        "units.kind",
        lambda study: len(study.unit_kinds) > 1 and not study.call_types,
        says={Reader.LOCATE: "The units of this kind are taken to answer every call, alone."},
    ),
    Feature(
        "Barred atoms",
        "FFFNFFNF",
        "units.never units.only",
        lambda study: study.has_partial_backup,
        says={Reader.LOCATE: "In the plan every unit may go to every atom: none is barred."},
    ),
    Feature(
        "Barred atoms with a queue",
        "RFFNRFFF",
        "units.never units.only",
        lambda study: study.has_partial_backup and study.queues,
        says={
            **dict.fromkeys((Reader.HYPERCUBE, Reader.DISTRICT), PARTIAL_BACKUP),
            Reader.LOCATE: "Today's figures are rough, since the model lets a barred unit take a "
            "call that has waited. Compare the two plans by simulation.",
        },
        cure="Use `queue: zero`, or run the deck by simulation.",
    ),
    Feature("Call handling, and scatter", "FF.FF..F", "call_handling_minutes scatter. kinds."),
    Feature("Own speed", "FFFFFFFF", "kinds. units.speed_factor"),
    Feature(
        "Unlike speeds within a kind",
        "FFFFFNFF",
        "units.speed_factor",
        _has_unlike_speeds,
        says={Reader.RELOCATE: "The units of a kind are all taken to drive at their mean pace."},
    ),
    Feature(
        "Own turnout",
        "FFNFFN.F",
        "kinds. units.turnout_minutes",
        lambda study: any(unit.turnout_minutes is not None for unit in study.units),
        says=dict.fromkeys(
            (Reader.SITES, Reader.RELOCATE),
            "These figures go by travel alone, and leave out the units' own turnout.",
        ),
    ),
    Feature(
        "Turnout by hour",
        "FF.FF..F",
        "turnout_by_hour kinds.",
        lambda study: study.has_hourly_turnout,
    ),
    Feature("Busy time", "FF.FF.FF", "busy_includes"),
    Feature(
        "Turnout beside times on scene, without `busy_includes`",
        "NN.NN.NN",
        "turnout_minutes turnout_by_hour kinds. units.turnout_minutes",
        _leaves_turnout_out,
        says=dict.fromkeys(
            Reader,
            "Turnout is not counted as busy time. To count it, add `busy_includes: [turnout, "
            "travel]` to the deck. If the times on scene already hold it, add `busy_includes: "
            "[travel]`.",
        ),
    ),
    Feature("Call types", "FFFFFFFF", "call_types."),
    Feature(
        "A call type's speed",
        "FFNFFNFF",
        "call_types.",
        lambda study: any(call.speed_factor != 1 for call in study.call_types),
        says=dict.fromkeys(
            (Reader.SITES, Reader.RELOCATE), "Trips leave out the call types' own speed_factor."
        ),
    ),
    Feature(
        "Calls for any of several kinds",
        "FFNNFNNF",
        "call_types.",
        _kinds_share_typed_calls,
        says={
            **dict.fromkeys(
                (Reader.SITES, Reader.LOCATE, Reader.RELOCATE),
                "Each kind is taken to answer, alone, every call that takes any unit.",
            ),
            Reader.AVAILABILITY: "Calls that take any unit count only when no kind is chosen.",
        },
    ),
    Feature(
        "Calls for any unit, beside calls for one kind",
        "RFFRRFFF",
        "call_types.",
        _mixes_any_with_kinds,
        says=dict.fromkeys(
            (Reader.HYPERCUBE, Reader.LOCATE, Reader.DISTRICT),
            "the hypercube model takes each kind of unit apart, but some calls need `any` unit",
        ),
        cure="Name the kinds in every type's `needs`, or run the deck by simulation.",
    ),
    Feature("Hospitals", "FF.FF.FF", "hospitals."),
    Feature("Hours of calls", "FF.FFNNF", "by_hour by_weekday"),
    Feature(
        "Hours of duty, and other work",
        "FFNFFNNF",
        "shifts. on_duty other_work. kinds.",
        _has_time_off,
        says=dict.fromkeys(
            (Reader.SITES, Reader.RELOCATE, Reader.AVAILABILITY),
            "Every unit is taken to be on duty, with no other work; `hypercube run` follows both.",
        ),
    ),
    Feature("A priority's speed", "FFNFFNFF", "priorities.speed_factor"),
    Feature("A reserve", "NF.NN.NF", "priorities.reserve"),
    Feature("Groups of atoms", "..F.....", "atoms.region atoms.hazard atoms.serious_calls"),
    Feature("A standard", ".......F", "standards."),
    Feature("Crews", ".......F", "units.crew kinds."),
    Feature("Candidates", "...F....", "candidates."),
    Feature("The solver", "F..FF...", "solver normalisation max_iterations"),
    Feature(
        "The simulator as solver",
        ".F.NN...",
        "solver",
        lambda study: study.solver == "simulation",
        says=dict.fromkeys(
            (Reader.LOCATE, Reader.DISTRICT),
            "The plan is judged by the hypercube model, not by the deck's solver, the simulator.",
        ),
    ),
    Feature("Scenarios", "FFFFFFFF", "scenarios. sweep."),
    Feature("Names", "........", "format title labels. units.name"),
    Feature(
        "Length of a simulation",
        ".F.....F",
        "simulation.seed simulation.replications simulation.days simulation.warm_up_days",
    ),
    Feature("Distribution of service", "NF.NN.NF", "simulation.service."),
    Feature("Simulated call types", "NFNFFNFF", "simulation.call_types."),
    Feature(
        "Simulated calls for any unit, beside calls for one kind",
        "NFNNNNFF",
        "simulation.call_types.",
        _simulates_any_with_kinds,
        says=dict.fromkeys(
            (Reader.LOCATE, Reader.DISTRICT),
            "In a plan for one kind, calls that take any unit all go to the kind with the most "
            "units, or to this kind if no call names it. Check the plan by simulation.",
        ),
    ),
    Feature(
        "Simulated busy time", "NF.NN.FF", "simulation.busy_includes simulation.dispatch_on_return"
    ),
    Feature("The truly closest unit", "NF.NN..F", "simulation.closest"),
    Feature("Pre-emption", "NF.NN.NF", "simulation.preempt"),
    Feature("Call rates by hour", "NF.NNNNF", "simulation.by_hour simulation.by_weekday"),
    Feature(
        "Time off duty", "NFNNNNNF", "simulation.shifts. simulation.breaks. simulation.other_work."
    ),
    Feature("Relocation", "NF.NNF.F", "simulation.relocation."),
    Feature("Replay", "NFNNNNNF", "simulation.replay."),
)


def check_features(study: Study, reader: Reader, kind: str | None = None) -> None:
    """Raise `ContentError` for the first feature that this reader refuses, in planning `kind`."""
    for feature in FEATURES:
        if feature.use_by(reader) is Use.REFUSES and (keys := feature.keys_in(study, kind)):
            raise ContentError(feature.says[reader], feature.cure, keys[0].partition(".")[0])


def notes_on_features(study: Study, reader: Reader, kind: str | None = None) -> list[Note]:
    """Return notes on the features of the study that this reader leaves out, in planning `kind`."""
    own, listed = [], []
    for feature in FEATURES:
        if feature.use_by(reader) is Use.NOTES and (keys := feature.keys_in(study, kind)):
            if reader in feature.says:
                own.append(feature.says[reader])
            else:
                listed += keys
    if listed:
        listed = list(dict.fromkeys(listed))
        who = "solver" if reader is Reader.HYPERCUBE else "command"
        names = ", ".join(key.removeprefix("simulation.").removeprefix("units.") for key in listed)
        own.append(f"This {who} ignores {names}; the simulator follows them.")
    return [Note(NoteKind.LEFT_OUT, text) for text in own]
