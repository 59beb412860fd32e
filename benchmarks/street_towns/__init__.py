"""Synthetic towns on a street grid, which write logs and know what a change of stations does.

They are a second opinion on the package, and import nothing from it. Times are in minutes and
places in miles.

    town = make_town(seed=1, style="hills")
    write_logs(town, weeks=12, folder=Path("logs"))
    truth(town, questions(town)["close"]).change
"""

from benchmarks.street_towns.changes import QUESTIONS, Change, Truth, questions, truth
from benchmarks.street_towns.logs import write_logs
from benchmarks.street_towns.town import STYLES, Town, Unit, make_town

__all__ = [
    "QUESTIONS",
    "STYLES",
    "Change",
    "Town",
    "Truth",
    "Unit",
    "make_town",
    "questions",
    "truth",
    "write_logs",
]
