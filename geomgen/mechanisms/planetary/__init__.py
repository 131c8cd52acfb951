"""Planetary sets: one epicyclic stage of gears, with its carrier."""
