"""The examples that ship with the package."""

from dataclasses import dataclass

from hypercube_cli.util.bundled import STANDARDS


@dataclass(frozen=True)
class Example:
    """A bundled example: what it shows, a command to try, and the files that it writes."""

    summary: str
    command: str
    files: tuple[str, ...]


def _deck(summary: str, deck: str, *data: str) -> Example:
    return Example(summary, f"hypercube run {deck}", (deck, *data))


EXAMPLES = {
    "larson-1975": _deck("Larson's worked example: 3 units, 7 atoms", "larson-1975.yaml"),
    "winnipeg": _deck(
        "Winnipeg's 5 fire stations and 137 zones in 1984", "winnipeg.yaml", "winnipeg-atoms.csv"
    ),
    "winnipeg-coordinates": _deck(
        "Winnipeg at a constant 26 mph", "winnipeg-coordinates.yaml", "winnipeg-atoms.csv"
    ),
    "larson-1975-cards": _deck("Larson's example as data cards", "larson-1975.cards"),
    "winnipeg-cards": _deck("Winnipeg as data cards", "winnipeg.cards"),
    "winnipeg-scenarios": Example(
        "Growth and a station closure in Winnipeg",
        "hypercube run winnipeg-scenarios.yaml --summary",
        ("winnipeg-scenarios.yaml", "winnipeg-atoms.csv"),
    ),
    "precinct": _deck(
        "A synthetic police precinct with overlapping beats", "precinct.yaml", "precinct-atoms.csv"
    ),
    "patrol": _deck(
        "The same precinct, simulated around the clock", "patrol.yaml", "precinct-atoms.csv"
    ),
    "fire": _deck("A synthetic fire department, simulated", "fire.yaml", "fire-atoms.csv"),
    "fire-busy": Example(
        "The same on a busy night, with and without relocation",
        "hypercube run fire-busy.yaml --summary",
        ("fire-busy.yaml", "fire-atoms.csv"),
    ),
    "fire-scatter": _deck(
        "The fire department with scatter, solved by kind", "fire-scatter.yaml", "fire-atoms.csv"
    ),
    "ambulance": _deck(
        "A synthetic ambulance service with hospitals and shifts",
        "ambulance.yaml",
        "fire-atoms.csv",
    ),
    "rivertown": _deck(
        "A synthetic town from polygons, stations, roads and a log",
        "rivertown.yaml",
        "rivertown-tracts.geojson",
        "rivertown-stations.geojson",
        "rivertown-roads.osm",
        "rivertown-log.csv",
    ),
    "sqrt-law": Example(
        "Walker's example of the square-root law",
        "hypercube sqrt-law --area 4 --units 10 --busy 1 --k 0.5",
        (),
    ),
    "allocate": Example(
        "Engines for six synthetic regions",
        "hypercube allocate regions.csv --total 40 --tradeoff 0.25",
        ("regions.csv",),
    ),
    "staff": Example(
        "A week of patrol cars for three synthetic commands",
        "hypercube staff rates.csv --commands commands.csv --roster roster.csv",
        ("rates.csv", "commands.csv", "roster.csv"),
    ),
    "availability": Example(
        "Synthetic alarms that hold engines in stages",
        "hypercube availability --alarms alarms.csv",
        ("alarms.csv",),
    ),
    "relocate": Example(
        "Walker's example of relocation",
        "hypercube relocate walker-1979.yaml --busy L31,A",
        ("walker-1979.yaml", "walker-1979-minutes.csv"),
    ),
    "dispatch-log": Example(
        "A synthetic dispatch log of four weeks",
        "hypercube calls dispatch-log.csv",
        ("dispatch-log.csv",),
    ),
    "police": Example(
        "A synthetic police log with beats, and a layer of areas",
        "hypercube calls police-log.csv --atoms police-areas.geojson",
        ("police-log.csv", "police-areas.geojson"),
    ),
    "travel-runs": Example(
        "Winnipeg's timed runs, by distance",
        "hypercube fit-travel winnipeg-first-runs.csv",
        ("winnipeg-first-runs.csv", "winnipeg-all-runs.csv"),
    ),
    "standards": Example(
        f"A synthetic town's standard and log; and {', '.join(STANDARDS)} to edit",
        "hypercube standards rivertown-log.csv --standard rivertown-standard.yaml",
        ("rivertown-standard.yaml", "rivertown-log.csv", *(f"{name}.yaml" for name in STANDARDS)),
    ),
}
