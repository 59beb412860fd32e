"""Comparing a new run with an archived one, figure by figure."""
