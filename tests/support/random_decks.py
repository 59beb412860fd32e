"""Random small decks. Atoms lie on a coarse grid, so that ties and shared stations are common."""

from hypothesis import strategies as st


@st.composite
def decks(draw, most_units=5, equal_service=False):
    atoms = [f"a{k}" for k in range(draw(st.integers(1, 6)))]
    units = [f"u{n}" for n in range(draw(st.integers(1, most_units)))]
    some_atoms = st.lists(st.sampled_from(atoms), min_size=1, unique=True)
    districts = {f"d{d}": draw(some_atoms) for d in range(draw(st.integers(1, 3)))}
    minutes = [60 if equal_service else draw(st.sampled_from([60, 60, 20, 45.5])) for _ in units]

    def unit(id, service):
        weights = st.dictionaries(st.sampled_from(atoms), st.integers(1, 3), min_size=1)
        place = st.fixed_dictionaries({"at": st.sampled_from(atoms)})
        patrol = st.fixed_dictionaries({"patrol": st.just("uniform") | weights})
        district = draw(st.sampled_from(list(districts)))
        return {"id": id, "district": district, "service_minutes": service} | draw(place | patrol)

    def preference():
        listed = draw(st.lists(st.sampled_from(units), min_size=1, unique=True))
        return [listed[:2], *listed[2:]] if draw(st.booleans()) else listed

    grid = st.integers(0, 3)
    return {
        "title": "random",
        "calls_per_hour": draw(st.sampled_from([0.05, 0.4, 0.9])) * sum(60 / m for m in minutes),
        "queue": draw(st.sampled_from(["zero", "infinite"])),
        "dispatch": {
            "policy": draw(st.sampled_from(["EMCM", "ESCM", "MCM", "SCM"])),
            "district_first": draw(st.booleans()),
            "preferences": {atom: preference() for atom in draw(some_atoms)[1:]},
        },
        "travel": {
            "coordinates": "mile",
            "metric": draw(st.sampled_from(["rectilinear", "euclidean"])),
            "speed_mph": 30,
        },
        "atoms": [
            {"id": id, "x": draw(grid), "y": draw(grid), "calls": draw(st.integers(int(k == 0), 4))}
            for k, id in enumerate(atoms)
        ],
        "districts": districts,
        "units": [unit(id, service) for id, service in zip(units, minutes, strict=True)],
    }


@st.composite
def partial_backup_decks(draw):
    """The first unit may go anywhere, and every unit may go to the first atom, which has calls."""
    deck = draw(decks(most_units=6)) | {"queue": "zero"}
    for unit in deck["units"][1:]:
        unit["never"] = [atom["id"] for atom in deck["atoms"][1:] if draw(st.booleans())]
    return deck
