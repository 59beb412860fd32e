"""Queueing formulas, the solvers, and the measures that they share."""
