"""Checks of a parsed deck's values against each other."""
