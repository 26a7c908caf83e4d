"""Passive shimming (Budker 1951, B1-1604)."""
