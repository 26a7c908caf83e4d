"""Any field on a grid: as a field of splines, or as a map for another program."""
