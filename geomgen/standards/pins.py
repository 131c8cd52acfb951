"""The stock diameters of pins."""

from geomgen.standards import read_table

PIN_DIAMETERS = tuple(float(row["diameter"]) for row in read_table("pin_diameters"))
"""In mm, the largest first."""
