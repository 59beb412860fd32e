"""A deck that describes the whole service in a log. docs/calibration.md gives the method."""

from hypercube_cli.calibration.deck_fit.draft import Draft, draft_deck
from hypercube_cli.calibration.travel.streets import Network

__all__ = ["Draft", "Network", "draft_deck"]
