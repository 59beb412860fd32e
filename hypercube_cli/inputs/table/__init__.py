"""A table that a deck or a command names: its file, its options and its rows."""
