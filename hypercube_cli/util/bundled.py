"""Where the examples that ship with the package lie."""

from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
# A wheel carries them inside the package; a checkout has them beside it.
FOLDER = _PACKAGE / "_decks" if (_PACKAGE / "_decks").is_dir() else _PACKAGE.parent / "decks"
STANDARDS = ("nfpa-1710", "england", "netherlands")  # files in FOLDER / "standards"
