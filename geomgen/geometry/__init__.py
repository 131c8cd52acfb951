"""The mathematics that all mechanisms share. Lengths are in mm and angles in radians, unless a function says so."""
