"""The search with the hypercube model in the loop."""
