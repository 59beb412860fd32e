"""Inputs that are not decks. Each file holds a table's columns and its reader."""
