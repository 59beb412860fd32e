"""The deck. `load` parses, validates and builds it, in that order."""
