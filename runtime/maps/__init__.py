"""Fields on grids in three dimensions, and their file formats."""
