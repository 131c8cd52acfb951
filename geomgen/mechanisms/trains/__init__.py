"""Gear trains: stages of gears on parallel shafts, and those shafts."""
