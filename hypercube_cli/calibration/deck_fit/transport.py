"""Take the drive to hospital and the handover out of a fitted deck's times on scene."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from hypercube_cli.calibration.deck_fit.call_mix import (
    LEAST_CV,
    LEAST_FOR_SHAPE,
    LEAST_ON_SCENE,
    CallGroup,
)
from hypercube_cli.calibration.deck_fit.history import History
from hypercube_cli.errors import ContentError
from hypercube_cli.logs.scoring import known_mean
from hypercube_cli.model.hospitals import destinations, minutes_to_hospitals
from hypercube_cli.model.simulation_settings import CallType, Transport
from hypercube_cli.model.study import Study
from hypercube_cli.util.arrays import Flags
from hypercube_cli.util.front_end import option
from hypercube_cli.util.text import rounded

Deck = dict[str, Any]


def add_transport(
    deck: Deck,
    history: History,
    groups: list[CallGroup],
    hospitals: Sequence[Deck],
    load: Callable[[Deck], Study],
) -> list[str]:
    """Give the deck its `hospitals` and each call type its `transport`, and return comments.

    `groups` are the calls of the deck's types. The handover runs from reaching the hospital to
    clearing. Each time on scene falls by what is added, so that busy time stays as it was fitted.
    """
    if not hospitals:
        return []
    runs = history.runs
    handover = (runs.cleared - runs.hospital) / 60
    carried = ~np.isnan(runs.transport) | ~np.isnan(runs.hospital)
    study = load(deck | {"hospitals": list(hospitals)})
    shape = _shape(handover[~np.isnan(handover)])
    away = np.nan_to_num(runs.cleared - np.fmin(runs.transport, runs.hospital)) / 60
    drives, patients = [], []
    for row, group, call in zip(deck["call_types"], groups, study.call_types, strict=True):
        in_group = np.isin(history.call, group.calls)
        kind, own = _carrier(history, list(row["needs"]), in_group, carried)
        if not (own & carried).any():
            continue
        share = rounded(min(1.0, (own & carried).sum() / len(group.calls)), 3)
        minutes = np.nan_to_num(known_mean(handover[own]), nan=known_mean(handover))
        drive, stay = _drive_minutes(study, call, kind), row["on_scene_by_kind"][kind]
        left = stay["minutes"] - share * (drive + minutes) / row["needs"][kind]
        if left < LEAST_ON_SCENE:
            raise ContentError(
                f"the drive to hospital would take {drive:.0f} minutes, which leaves the calls "
                f"of the type {row['name']!r} no time on scene",
                f"Check the places in {option('hospitals')}, and that none is missing.",
            )
        stay["minutes"] = rounded(left, 4)
        if "cv" in stay:
            stay["cv"] = _cv((history.busy_minutes - away)[own].std() / left)
        row["transport"] = {"kind": kind, "share": share}
        if minutes:
            row["transport"]["handover"] = {"minutes": rounded(minutes, 4)} | shape
        drives.append(drive)
        patients.append(share * len(group.calls))
    if not drives:
        return []
    deck["hospitals"] = list(hospitals)
    comment = (
        "The drive to hospital and the handover are apart from the times on scene. The drive "
        f"averages {np.average(drives, weights=patients):.1f} minutes in the deck"
    )
    if np.isfinite(logged := known_mean(runs.hospital - runs.transport) / 60):
        comment += f" and {logged:.1f} in the log; the times on scene hold the difference"
    return [f"{comment}."]


def _carrier(
    history: History, kinds: list[str], in_group: Flags, carried: Flags
) -> tuple[str, Flags]:
    """The kind that took most of a type's patients, and its runs to the type's calls."""
    own = {
        kind: in_group & (history.kind.codes == history.kind.names.index(kind)) for kind in kinds
    }
    return max(own.items(), key=lambda pair: (pair[1] & carried).sum())


def _drive_minutes(study: Study, call: CallType, kind: str) -> float:
    minutes = minutes_to_hospitals(study.geography, study.hospitals)
    chances = destinations(study.hospitals, Transport(kind, 1), minutes)
    places = study.geography.call_share if call.places is None else call.places
    slowness = np.mean([1 / unit.speed_factor for unit in study.units if unit.kind == kind])
    return float(places @ (chances * minutes).sum(axis=1) * slowness)


def _shape(minutes: np.ndarray) -> Deck:
    """One shape for every handover, so that a scenario can change one hospital's mean."""
    if len(minutes) < LEAST_FOR_SHAPE or not minutes.any():
        return {}
    return {"distribution": "lognormal", "cv": _cv(minutes.std() / minutes.mean())}


def _cv(ratio: float) -> float:
    return rounded(np.clip(ratio, LEAST_CV, 3), 2)
