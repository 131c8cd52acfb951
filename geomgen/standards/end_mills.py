"""The stock sizes of end mills."""

from geomgen.standards import read_table

END_MILL_DIAMETERS = tuple(float(row["diameter"]) for row in read_table("end_mills"))
"""The stock diameters of end mills in mm, the smallest first."""
