"""The lightest shield, and the permeability behind a measured factor."""
