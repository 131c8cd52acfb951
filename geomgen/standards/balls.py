"""Stock sizes of steel balls."""

from geomgen.standards import read_table

BALL_DIAMETERS = tuple(float(row["diameter"]) for row in read_table("steel_balls"))
"""The stock diameters of balls in mm, from the smallest up."""
