"""Inputs that are not decks. Each file holds a table's columns and its reader."""

from hypercube_cli.inputs.field_types import Number

# Columns that several tables have.
UNIT_COUNT = Number(most=100_000, whole=True)
AREA_HEADERS = ("square miles", "area sq mi", "sq mi")
RATE_HEADERS = ("alarms per hour", "alarm rate", "call rate")
