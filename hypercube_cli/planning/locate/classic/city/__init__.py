"""Searches for problems that are too large to go straight to an integer program."""
