"""Which columns time the steps of a run: the chain of them that best fits words and order."""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hypercube_cli.inputs.table.rows import header_form
from hypercube_cli.logs.reading.columns import STARTS, TIMES, TO_HOSPITAL
from hypercube_cli.logs.reading.contents import FEWEST_TO_JUDGE
from hypercube_cli.logs.reading.header_words import hint, rank
from hypercube_cli.logs.reading.recognition.scores import HINTED, NAMED, SILENT, Choices, Words

# The least and most minutes that the median step to each time takes, from the time before.
USUAL_MINUTES = {
    "dispatched": (0.1, 10),
    "en_route": (0.1, 4),
    "arrived": (2, 20),
    "transport": (5, 40),
    "hospital": (4, 45),
    "cleared": (5, 120),
}
# A time that under 30% of the rows have is no step of the usual run.
USUAL_SHARE = 0.3
# The rest of a row's times are judged against these.
ANCHORS = ("dispatched", "received", "arrived")
# A column with a silent header earns 10 points, or more for a time that more logs have.
SILENT_POINTS = {"dispatched": 12, "arrived": 12, "cleared": 12, "transport": 9, "hospital": 9}
# A named column whose contents are odd loses to a hint, and beats a silent header.
WEAK_POINTS = 14
CHAINS_KEPT = 300
VAGUE = ("datetime", "timestamp", "time")
_WEIGHT = dict(zip((*ANCHORS, "cleared"), (4, 3, 2, 1), strict=False))


class Link(NamedTuple):
    key: str
    at: int
    words: Words
    points: int
    is_trusted: bool  # it need only be in order, whatever its gaps


Chain = tuple[Link, ...]


class TimeSearch:
    def __init__(self, choices: Choices) -> None:
        self.choices, self.columns = choices, choices.columns
        self.may_precede = cache(lambda a, b: self.columns[a].may_precede(self.columns[b]))
        self.steps = cache(lambda a, b: self.columns[a].steps_to(self.columns[b]))
        self._is_usual_step = cache(self._has_usual_gap)
        self._minutes = cache(self._median_minutes)
        self.links = {
            key: sorted(self._links(key), key=lambda link: (-link.points, link.words.rank))
            for key in TIMES
        }

    def run(self) -> None:
        """Take the best chain's columns, but none that an equal chain reads as another time."""
        best, *equals = self._best_chains()
        self.choices.proposed = {link.key: link.at for link in best}
        keys = {link.at: link.key for link in best}
        doubtful = {
            link.at
            for chain in equals
            for link in chain
            if not link.is_trusted and keys.get(link.at, link.key) != link.key
        }
        for link in best:
            if link.is_trusted or link.at not in doubtful:
                others = (other.at for other in self._rivals(link, best))
                self.choices.take(link.key, link.at, link.words, others)

    def clashes(self) -> Iterator[tuple[str, int, str]]:
        """Yield each key, its named column, and a time with which that is mostly out of order."""
        found = self.choices.found
        for key, links in self.links.items():
            if not links or not links[0].is_trusted:
                continue
            at = links[0].at
            if key in self.choices.given or (key not in found and at not in found.values()):
                for other in (k for k in ANCHORS if k != key and k in found):
                    is_later = TIMES.index(other) < TIMES.index(key)
                    if not self.may_precede(
                        *((found[other], at) if is_later else (at, found[other]))
                    ):
                        yield key, at, other
                        break

    def _links(self, key: str) -> Iterator[Link]:
        choices = self.choices
        if key in choices.given:
            if key in choices.listed:
                yield Link(key, choices.listed[key], Words(NAMED), 10_000, True)
            return
        claimed = {at for k, at in choices.listed.items() if k in choices.given and k != "date"}
        for at, column in enumerate(self.columns):
            if at in claimed or (words := self._words(key, at)) is None:
                continue
            form = header_form(choices.header[at])
            says_time = any(word in form for word in ("time", "tm", "date", "dt", "stamp"))
            # Long numbers are trusted where the order of the row's times can check them.
            is_stamp = key not in STARTS and column.mostly_like(r"\d{10,14}")
            is_listed = choices.listed.get(key) == at
            is_timed = column.is_plainly_times or (
                words.points > SILENT
                and (says_time or is_stamp or is_listed)
                and column.may_be_times
            )
            may_fill_later = not column.filled and key not in STARTS
            is_usual = column.share_filled >= USUAL_SHARE or key in TO_HOSPITAL
            if key == "dispatched" and words == Words(HINTED) and (is_timed or is_listed):
                yield Link(key, at, words, WEAK_POINTS + 1, True)
            elif words.points >= NAMED and is_timed and not self._is_instant(key, at):
                yield Link(key, at, words, 10 * words.points + _WEIGHT.get(key, 0), True)
            elif is_listed or (words.points >= NAMED and (is_timed or may_fill_later)):
                yield Link(key, at, words, WEAK_POINTS, True)
            elif is_timed and (is_usual or words.points):
                yield Link(key, at, words, 10 * words.points or SILENT_POINTS.get(key, 10), False)

    def _is_instant(self, key: str, at: int) -> bool:
        """An arrival within a minute of every start may be that of the call, and not of a unit."""
        if key != "arrived":
            return False
        starts = [link.at for start in STARTS for link in self._links(start) if link.words.points]
        return bool(starts) and all(self._minutes(start, at) < 1 for start in starts)

    def _words(self, key: str, at: int) -> Words | None:
        """`Time` is dispatch unless another header says more. `Response` may be any time."""
        header = self.choices.header[at]
        if (form := header_form(header)) in VAGUE:
            return Words(HINTED if key == "dispatched" else SILENT)
        words = self.choices.words(key, at)
        if words is None:
            is_date = rank(header, "date") and not any(rank(header, k) for k in TIMES)
            return (
                Words(SILENT) if is_date or form.removeprefix("date").startswith("resp") else None
            )
        if words.points >= NAMED:
            return words
        fewest = min((found[0] for k in TIMES if (found := hint(header, k))), default=None)
        return words if fewest is None or words.rank[:1] == (fewest,) else None

    def _median_minutes(self, earlier: int, later: int) -> float:
        steps = self.steps(earlier, later)
        return float(np.median(steps)) / 60 if len(steps) else np.nan

    def _best_chains(self) -> list[Chain]:
        def points(chain: Chain) -> int:
            starts = bool(chain) and chain[0].key in STARTS
            return sum(link.points for link in chain) + 1000 * starts

        chains: list[Chain] = [()]
        for key in TIMES:
            longer = [(*chain, link) for chain in chains for link in self.links[key]]
            chains = sorted([*filter(self._ends_well, longer), *chains], key=points, reverse=True)
            chains = chains[:CHAINS_KEPT]
        chains = [chain for chain in chains if _has_whole_transport(chain)] or [()]
        best = {c: self._times_skipped(c) for c in chains if points(c) == points(chains[0])}
        return [chain for chain, skipped in best.items() if skipped == min(best.values())]

    def _times_skipped(self, chain: Chain) -> int:
        """How many times fall within the steps that lead to or from a column taken on contents."""
        timed = [at for at, column in enumerate(self.columns) if column.is_plainly_times]
        return sum(
            self._minutes(earlier.at, at) > 0 and self._minutes(at, later.at) > 0
            for earlier, later in pairwise(chain)
            if not (earlier.is_trusted and later.is_trusted)
            for at in timed
        )

    def _ends_well(self, chain: Chain) -> bool:
        """Whether the last link can follow the others."""
        *before, last = chain
        for link in before:
            if link.at == last.at:
                return False
            is_judged = link.key in ANCHORS or last.key in ANCHORS
            is_given = {link.key, last.key} <= self.choices.given
            if is_judged and not is_given and not self.may_precede(link.at, last.at):
                return False
        timed = [link for link in before if self.columns[link.at].filled]
        if not timed or not self.columns[last.at].filled:
            return True
        return (last.is_trusted and timed[-1].is_trusted) or self._is_usual_step(timed[-1], last)

    def _has_usual_gap(self, earlier: Link, later: Link) -> bool:
        between = TIMES[TIMES.index(earlier.key) + 1 : TIMES.index(later.key)]
        keys = [*(key for key in between if key not in TO_HOSPITAL), later.key]
        least, most = np.sum([USUAL_MINUTES[key] for key in keys], axis=0)
        if SILENT not in (earlier.words.points, later.words.points):
            least, most = 0, 3 * most  # a hint has earned some latitude
        elif len(self.steps(earlier.at, later.at)) < FEWEST_TO_JUDGE:
            return False
        steps = self.steps(earlier.at, later.at)
        is_usual = least <= self._minutes(earlier.at, later.at) <= most
        return is_usual and bool(np.mean(steps >= 0) >= 0.8)

    def _rivals(self, link: Link, chain: Chain) -> Iterator[Link]:
        """Columns with other times, and as much claim by their headers, that fit in its place."""
        for other in self.links[link.key]:
            swapped = tuple(other if old is link else old for old in chain)
            if (
                other.words.points >= min(link.words.points, NAMED)
                and self.steps(link.at, other.at).any()
                and all(self._ends_well(swapped[: n + 1]) for n in range(len(swapped)))
            ):
                yield other


def _has_whole_transport(chain: Chain) -> bool:
    """Unnamed times after arrival are a trip to hospital only if both its ends are there."""
    keys = [link.key for link in chain]
    is_guessed = any(link.key in TO_HOSPITAL and not link.words.points for link in chain)
    return not is_guessed or (TO_HOSPITAL in pairwise(keys) and "cleared" in keys)
