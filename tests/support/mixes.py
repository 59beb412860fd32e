"""Synthetic towns with a random mix of features, each from a seed."""

import numpy as np

SIMULATOR_ONLY = [
    {"service": {"distribution": "constant"}},
    {"busy_includes": ["return"]},
    {"by_hour": [1] * 12 + [2] * 12},
    {"breaks": [{"units": ["u0"], "at": "12:00", "minutes": 60}]},
    {"closest": True},
]


def mixed_deck(seed, most_units=9):
    rng = np.random.default_rng(seed)

    def sometimes(chance=0.3):
        return rng.random() < chance

    count = int(rng.integers(2, most_units + 1))
    side, atoms = rng.uniform(1, 3) * count**0.5, [f"a{k}" for k in range(3 * count + 5)]
    service = "on_scene_minutes" if sometimes(0.4) else "service_minutes"
    deck = {
        service: 40,
        "queue": "zero" if sometimes(0.4) else "infinite",
        "target_minutes": 8.0,
        "travel": {"coordinates": "mile", "speed_mph": 30},
        "atoms": [
            {"id": id, "x": side * x, "y": side * y, "calls": calls + 0.05}
            for id, (x, y, calls) in zip(atoms, rng.random((len(atoms), 3)).tolist(), strict=True)
        ],
        "units": [{"id": f"u{n}", "at": atoms[n - sometimes(0.2)]} for n in range(count)],
        "dispatch": {"policy": str(rng.choice(["EMCM", "EMCM", "SCM", "MCM", "ESCM"]))},
        "simulation": {"replications": 6},
    }
    deck["calls_per_hour"] = float(rng.uniform(0.15, 0.6) * count * 60 / 50)
    if sometimes():
        deck["travel"] = {
            "coordinates": "mile",
            "curve": {"c": 2.1, "d": 0.38, "a": 0.65, "b": 1.7},
        }
    if sometimes():
        deck["turnout_minutes"] = 1.5
    if sometimes():
        deck["priorities"] = [{"name": "high", "share": 0.3}, {"name": "low", "share": 0.7}]
    if sometimes():
        deck["dispatch"]["district_first"] = True
    if sometimes():
        deck["dispatch"]["preferences"] = {atoms[-1]: [["u1", "u0"]]}
    for unit in deck["units"][1:]:
        if sometimes():
            unit[service] = float(rng.integers(25, 55))
        if sometimes(0.15):
            unit["patrol"] = {unit.pop("at"): 2, atoms[-2]: 1}
        if deck["queue"] == "zero" and sometimes(0.15):
            unit["never"] = atoms[-4:]
    if sometimes(0.15):
        deck["simulation"] |= SIMULATOR_ONLY[rng.integers(len(SIMULATOR_ONLY))]
    return deck


def with_real_service(deck, seed):
    """The same town with some of scatter, kinds, call types, a hospital and hours."""
    rng = np.random.default_rng([seed, 15])

    def sometimes(**keys):
        return keys if rng.random() < 0.5 else {}

    units = [unit | {"kind": "ab"[at % 2]} for at, unit in enumerate(deck["units"])]
    transport = {"kind": "a", "share": 0.5, "handover": {"minutes": 10}}
    types = [
        {"name": "both", "share": 1, "needs": {"a": 1, "b": 1}, "on_scene": {"minutes": 8}}
        | sometimes(transport=transport),
        {"name": "one", "share": 2, "needs": {"b": 1}} | sometimes(speed_factor=0.8),
        {"name": "two", "share": 0.3, "needs": {"a": 2}, "on_scene": {"minutes": 10}},
    ]
    own = sometimes(speed_factor=0.8) | sometimes(turnout_minutes=2)
    return (
        deck
        | {"units": units, "calls_per_hour": deck["calls_per_hour"] / 2, "call_handling_minutes": 1}
        | sometimes(scatter={"travel": {"cv": 0.3}, "call_handling": {"cv": 0.5}})
        | sometimes(kinds={"b": own | sometimes(other_work={"share": 0.1, "minutes": 20})})
        | sometimes(call_types=types, hospitals=[deck["atoms"][0]["id"]])
        | sometimes(by_hour=[1] * 12 + [1.5] * 12)
        | (sometimes(on_duty=[len(units) - 1] * 12 + [len(units)] * 12) if len(units) > 3 else {})
    )
