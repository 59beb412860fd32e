"""A file for each command: its options, its help, and one call."""
