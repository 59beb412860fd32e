"""Optimisation that planning and simulation share: integer programs, knapsack, relocation."""
