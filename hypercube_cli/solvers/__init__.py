"""The hypercube model: its exact and approximate solvers, and its measures."""
