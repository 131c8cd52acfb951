"""Single gears and racks, and pairs of gears: involute on parallel or crossed shafts, or with Novikov teeth."""
