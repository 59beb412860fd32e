"""A whole new plan drops the deck's districts, lists, patrols and bars. Other plans keep them."""

from dataclasses import replace

from hypercube_cli.model.features import Reader, notes_on_features
from hypercube_cli.model.study import Study

RULES = frozenset(
    {"dispatch.preferences", "districts", "atoms.district", "units.district"}
    | {"units.patrol", "units.never", "units.only"}
)


def feature_notes(study: Study, *, keeps_rules: bool) -> list[str]:
    keys = study.keys - RULES if keeps_rules else study.keys
    return [note.text for note in notes_on_features(replace(study, keys=keys), Reader.LOCATE)]
