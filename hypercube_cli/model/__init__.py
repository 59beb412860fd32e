"""Frozen data and its geometry: atoms, units, districts, travel and dispatch order."""
