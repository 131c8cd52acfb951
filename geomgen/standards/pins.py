"""The stock diameters of pins."""

from geomgen.standards import read_table

PIN_DIAMETERS = tuple(float(row["diameter"]) for row in read_table("pin_diameters"))
"""The stock diameters of pins in mm, the largest first."""
