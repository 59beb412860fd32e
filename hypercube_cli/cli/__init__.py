"""Command-line wiring, a file per command."""
