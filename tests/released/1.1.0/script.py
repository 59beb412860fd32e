"""A script written for this release. The keys and types in `seen` are promised."""

import warnings
from datetime import date

import hypercube_cli as hc


def attributes(value, names):
    return {name: getattr(value, name) for name in names.split()}


study = hc.load("given/service.yaml")
closure = study.with_scenario("closure")
result = hc.solve(closure)
assert study.scenarios == ["closure", "slow handover"]
assert study.with_changes(calls_per_hour=1, remove_units=["E4"]).calls_per_hour == 1
assert result.to_dict()["region"]["travel_minutes"] == result.region["travel_minutes"]
assert isinstance(result.notes, tuple)
assert callable(result._repr_html_)

town = hc.load(
    {
        "calls_per_hour": 1,
        "service_minutes": 60,
        "travel": {"coordinates": "mile", "speed_mph": 30},
        "atoms": [{"id": f"block {x}", "x": x, "y": 0, "calls": 1 + x} for x in range(6)],
        "units": [{"id": "M1", "at": "block 0"}, {"id": "M2", "at": "block 1"}],
    }
)
simulated = hc.solve(hc.load("given/transport.yaml"), solver="simulation", seed=7)
line = {"id": "first unit", "interval": "arrival", "minutes": 30, "share": 0.9}

# Each function's result, with a key of its command's JSON.
plans = {
    "locate": (hc.locate(town, units=3, objective="median", write_deck="new/a.yaml"), "optimal"),
    "district": (hc.district(town), "steps"),
    "calls": (
        hc.calls("given/zones.csv", from_=date(2025, 3, 3), shift={"day": "7-19"}),
        "summary",
    ),
}
reports = {
    "sites": (hc.sites(town, plans["locate"][0].study, due=2), "histograms"),
    "relocate": (hc.relocate("given/walker-1979.yaml", busy=["L31", "A"]), "moves"),
    "availability": (hc.availability(town, units=range(2, 6)), "fleets"),
    "sqrt_law": (hc.sqrt_law(area=4, units=10, busy=1), "distance_miles"),
    "allocate": (hc.allocate("given/regions.csv", total=40), "regions"),
    "staff": (
        hc.staff("given/rates.csv", commands="given/commands.csv", days="Mon", max={"queued": 0.2}),
        "tours",
    ),
    "fit_travel": (hc.fit_travel("given/winnipeg-first-runs.csv"), "piecewise"),
    "standards": (hc.standards("given/zones.csv", standard=[line]), "standards"),
}
for name, (report, key) in (plans | reports).items():
    assert key in report.to_dict(), name
    assert len(str(report).splitlines()) > 1, name
    assert callable(report._repr_html_), name
for name, (plan, _) in plans.items():
    with warnings.catch_warnings(action="ignore", category=hc.InputWarning):
        assert isinstance(plan.study, hc.Study), name
assert hc.load("new/a.yaml").calls_per_hour == 1
assert reports["standards"][0].met

TABLES = "solver region units districts atoms priorities kinds periods served_by"
seen = {
    "Study": attributes(closure, "title scenario calls_per_hour"),
    "Result": attributes(result, TABLES),
    "simulated Result": attributes(simulated, "solver region kinds"),
    "standards": attributes(reports["standards"][0], "met"),
}
