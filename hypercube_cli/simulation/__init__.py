"""Discrete-event simulation of the deck (Walker 1975, II.E and II.H; NBS 1974, section 6)."""
