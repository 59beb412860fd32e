"""The atoms' calls from a second file: counts by id, or incidents counted where they lie."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from hypercube_cli.deck.joins.calls.columns import find_call_columns, header_likeness, named_keys
from hypercube_cli.deck.joins.calls.table import CallRows, CallTable, open_calls
from hypercube_cli.deck.joins.files import named_columns_of
from hypercube_cli.deck.joins.ground import OUTSIDE, Ground
from hypercube_cli.inputs.diagnostics import Faults, quoted, refuse
from hypercube_cli.inputs.field_types import AMOUNT, ParsedRecord
from hypercube_cli.inputs.id_spelling import spelling_hint
from hypercube_cli.inputs.limits import LARGEST_NUMBER
from hypercube_cli.inputs.source import Text
from hypercube_cli.inputs.table.rows import header_form, table_file
from hypercube_cli.logs.reading.header_words import says_longitude
from hypercube_cli.logs.reading.places import points_of, split_points
from hypercube_cli.util.arrays import Flags, Floats, Ints
from hypercube_cli.util.text import listed

# Beside OUTSIDE, the other reasons for which a row has no atom.
BLANK, AT_ZERO = -2, -3
# A column whose values come more often than this on average holds classes, not incidents.
MOST_RUNS = 20
ACCESS = "access_minutes"  # a table of counts by id may give this too, as those of `calls` do


def calls_of_atoms(
    given: Text | ParsedRecord, ground: Ground, faults: Faults
) -> dict[str, Floats] | None:
    """Return each atom's `calls`, and any `access_minutes`, from the file that `given` names.

    The file has counts by atom id, or incidents with an atom id or a point. An incident with
    several rows counts once. The result is None if the file's options are faulty.
    """
    if (file := table_file(given)) is None:
        return None
    named = named_keys(named_columns_of(given))
    own = ground.atoms[0].at("id").field
    id_headers = [own] if header_form(own) != "id" else []
    table = open_calls(
        file, lambda cells: header_likeness(cells, [*named.values(), *id_headers]), faults
    )
    found = find_call_columns(
        table.table.header, named, id_headers, is_on_earth=ground.frame.is_on_earth
    )
    if ACCESS in table.table.header and {"id", "calls"} <= found.keys():
        found[ACCESS] = table.table.header.index(ACCESS)
    rows = table.rows(found.values(), faults)
    return _Join(table, rows, found, named, ground, faults).columns()


@dataclass(frozen=True, eq=False)
class _Join:
    table: CallTable
    rows: CallRows
    found: dict[str, int]
    named: dict[str, Text]
    ground: Ground
    faults: Faults

    def columns(self) -> dict[str, Floats]:
        amounts = {key: self._amounts(key) for key in ("calls", *self.found.keys() & {ACCESS})}
        places = self._places()
        if places and not self._prefers_ids():
            atoms, counted = self._by_place(*places)
        elif "id" in self.found:
            atoms, counted = self._by_id()
        else:
            problem = "no column holds the atoms' ids, and none their x and y; the header has "
            cure = self._mapping("id: HEADER, calls: HEADER") + " For points, name x and y."
            refuse(self.table.location, problem + listed(self.rows.table.header, 15), cure)
        counted &= atoms >= 0
        return {
            key: np.bincount(atoms[counted], own[counted], len(self.ground.atoms)).astype(float)
            for key, own in amounts.items()
        }

    @cached_property
    def _atom_ids(self) -> list[str]:
        return [str(atom["id"]) for atom in self.ground.atoms]

    def _header(self, key: str) -> str:
        return self.rows.table.header[self.found[key]]

    def _mapping(self, pairs: str) -> str:
        return f"Write `calls: {{file: FILE, columns: {{{pairs}}}}}`."

    def _warn(self, problem: str, cure: str) -> None:
        self.faults.warn(self.table.location, problem, cure)

    def _amounts(self, key: str) -> Floats:
        if (at := self.found.get(key)) is None:
            return np.ones(len(self.rows.lines))
        weights = self.rows.numbers(at)
        is_sound = (weights >= 0) & (weights <= LARGEST_NUMBER)
        for row in np.flatnonzero(~is_sound)[:100]:
            AMOUNT.read(self.rows.cell(row, at), key, self.faults)
        return np.where(is_sound, weights, 0)

    def _places(self) -> tuple[Floats, bool] | None:
        """[row, 2], and whether the headers say that they are degrees."""
        if self.rows.points is not None and not self.named.keys() & {"x", "y", "point"}:
            return self.rows.points, False
        if "id" in self.named and not self.named.keys() & {"x", "y", "point"}:
            return None
        if {"x", "y"} <= self.found.keys() and "point" not in self.named:
            points = np.stack([self.rows.numbers(self.found[axis]) for axis in "xy"], axis=1)
            return points, says_longitude(self._header("x"))
        if "point" in self.found:
            pairs = split_points(pl.DataFrame({"point": self.rows.texts(self.found["point"])}))
            if pairs["first"].is_not_null().any():
                return points_of(pairs, self._header("point"))
        return None

    def _prefers_ids(self) -> bool:
        """Whether to join by atom id a file that has points as well."""
        if "id" not in self.found or self.named.keys() & {"x", "y", "point"}:
            return False
        if "id" in self.named or not self.ground.is_drawn:
            return True
        ids = self.rows.texts(self.found["id"])
        if "calls" not in self.found or len(ids) != len(self._atom_ids):
            return False
        if is_of_atoms := set(ids) == set(self._atom_ids):
            self._warn(
                "this file has a row for each atom, so it is joined by id and not by its points",
                "Settle it with `columns: {id: HEADER}` or `columns: {x: HEADER, y: HEADER}`.",
            )
        return is_of_atoms

    def _by_place(self, points: Floats, in_degrees: bool) -> tuple[Ints, Flags]:
        location = self.table.location
        if not self.ground.is_drawn:
            problem = "points cannot be counted in atoms that have no outline and no x and y"
            refuse(location, problem, "Give every atom a place, or give counts by id.")
        own = self.ground.frame_of_file(location, points, in_degrees)
        atoms = np.full(len(points), BLANK)
        is_given = np.isfinite(points).all(axis=1)
        atoms[is_given] = self.ground.atoms_at(points[is_given], own)
        # On a plain grid, 0,0 may be a true place.
        atoms[~points.any(axis=1) & ((atoms == OUTSIDE) | own.is_on_earth)] = AT_ZERO
        counted = self._first_of_each_incident(atoms)
        reasons = {OUTSIDE: "outside every atom", AT_ZERO: "at 0,0", BLANK: "without a place"}
        lost = {why: np.flatnonzero(counted & (atoms == why)) for why in reasons}
        inside, total = int((counted & (atoms >= 0)).sum()), int(counted.sum())
        summary = f"{total - inside:,} of {total:,} points are not counted: " + ", ".join(
            f"{len(rows):,} {reasons[why]} (first at row {self.rows.lines[rows[0]]})"
            for why, rows in lost.items()
            if len(rows)
        )
        if len(lost[OUTSIDE]) > inside:
            refuse(location, summary, self.ground.likely_cause(points[lost[OUTSIDE]], own))
        if not inside:
            refuse(location, summary, self._mapping("x: HEADER, y: HEADER"))
        if inside < total:
            self._warn(summary, "The atoms' shares of the calls come from the others.")
        if "calls" in self.found.keys() - self.named.keys() and self._is_doubtful_weight():
            problem = f"each point is weighted by its {quoted(self._header('calls'))}"
            self._warn(problem, "Confirm it with `columns: {calls: HEADER}`, or rename it.")
        return atoms, counted

    def _is_doubtful_weight(self) -> bool:
        """Whether the column `weight` may be the patient's weight, as in an ambulance log."""
        return header_form(self._header("calls")) == "weight" and "incident" in self.found

    def _by_id(self) -> tuple[Ints, Flags]:
        ids = self.rows.texts(self.found["id"])
        index = {id: at for at, id in enumerate(self._atom_ids)} | {"": BLANK}
        atoms = ids.replace_strict(index, default=OUTSIDE, return_dtype=pl.Int64).to_numpy()
        counted = self._first_of_each_incident(atoms)
        self._report_unmatched(ids, atoms, counted)
        if self._incidents is None:
            if "calls" in self.found:
                self._check_each_once(ids, atoms)
            else:
                self._check_is_log(ids)
        return atoms, counted

    def _report_unmatched(self, ids: pl.Series, atoms: Ints, counted: Flags) -> None:
        location, under = self.table.location, quoted(self._header("id"))
        unknown = ids.filter(atoms == OUTSIDE).unique(maintain_order=True).to_list()
        present = set(ids.unique())
        absent = [id for id in self._atom_ids if id not in present]
        matched, strange = (int((counted & rows).sum()) for rows in (atoms >= 0, atoms == OUTSIDE))
        total = int(counted.sum())
        problem = f"{strange:,} of {total:,} rows name no atom under {under}: {listed(unknown)}"
        if hint := spelling_hint(absent, unknown):
            refuse(location, problem, f"Ids must match as written. {hint}")
        # Counts for a wider region do no harm, so long as they cover the atoms.
        is_covered = "calls" in self.found and 2 * len(absent) < len(self._atom_ids)
        if not matched or (strange > matched and not is_covered):
            cure = f"The atoms are {listed(self._atom_ids, 3)}. {self._mapping('id: HEADER')}"
            refuse(location, problem, f"{cure} Or keep some rows with `where: {{COLUMN: VALUE}}`.")
        if unknown:
            self._warn(problem, "They are not counted. Correct the ids, if they are in the region.")
        if blank := total - matched - strange:
            problem = f"{blank:,} of {total:,} rows have nothing under {under}"
            self._warn(problem, "They are not counted. Fill in their atoms.")
        if absent:
            problem = f"{len(absent):,} of {len(self._atom_ids):,} atoms have no row here"
            self._warn(f"{problem}: {listed(absent)}", "They are given no calls.")

    def _check_each_once(self, ids: pl.Series, atoms: Ints) -> None:
        for row in np.flatnonzero(~ids.is_first_distinct().to_numpy() & (atoms >= 0))[:1]:
            id, first = self.rows.cell(row, self.found["id"]), np.argmax(atoms == atoms[row])
            problem = f"duplicate atom {quoted(id)}: it has a count at row {self.rows.lines[first]}"
            cure = "Sum each atom's rows, or keep one with `where: {COLUMN: VALUE}` beside `file:`."
            refuse(id.location, problem, cure)

    def _check_is_log(self, ids: pl.Series) -> None:
        """A count under a header that is not known must not pass for one call."""
        header = self.rows.table.header
        if not (others := [at for at in range(len(header)) if at != self.found["id"]]):
            return
        cure = self._mapping("calls: HEADER")
        if ids.is_unique().all():
            rows = self.table.rows(others, Faults())
            numeric = [at for at in others if rows.texts(at).str.contains(r"^[\d.,]+$").any()]
            if numeric:
                names = listed(header[at] for at in numeric)
                problem = f"no column is known to hold the calls; these have numbers: {names}"
                refuse(self.table.location, problem, cure)
        self._warn("no column holds a count, so each row is one call", f"Does one? {cure}")

    @cached_property
    def _incidents(self) -> pl.Series | None:
        if "incident" not in self.found:
            return None
        incidents = self.rows.texts(self.found["incident"])
        if "incident" in self.named:
            return incidents
        given = incidents.filter(incidents != "")
        has_numbers = 2 * given.str.contains(r"\d").sum() > len(given)
        if has_numbers and len(given) <= MOST_RUNS * given.n_unique():
            return incidents
        if given.n_unique() < len(given):
            problem = f"{quoted(self._header('incident'))} does not look like incident numbers"
            cure = f"Every row is counted. {self._mapping('incident: HEADER')}"
            self._warn(problem, cure)
        return None

    def _first_of_each_incident(self, atoms: Ints) -> Flags:
        """Return for each row whether it counts.

        One row of each incident does, and a row with an atom is preferred.
        """
        counted = np.ones(len(atoms), bool)
        if (incidents := self._incidents) is None:
            return counted
        order = np.argsort(-np.minimum(atoms, 0), kind="stable")
        counted[order] = (
            incidents[order].is_first_distinct() | (incidents[order] == "")
        ).to_numpy()
        if counted.all():
            return counted
        if "incident" not in self.named:
            self._warn(
                f"{len(atoms):,} rows are {counted.sum():,} incidents, by "
                f"{quoted(self._header('incident'))}, and each is counted once",
                "Confirm that column, or name another, with `columns: {incident: HEADER}`.",
            )
        placed = pl.DataFrame({"incident": incidents, "atom": atoms})
        placed = placed.filter(pl.col("atom") >= 0, pl.col("incident") != "").unique()
        if scattered := placed.filter(pl.col("incident").is_duplicated())["incident"].n_unique():
            self._warn(
                f"{scattered:,} of the incidents lie in several atoms, and count in the first",
                "If the numbers start again each year, give the log a column that does not.",
            )
        return counted
