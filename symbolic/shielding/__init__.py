"""Nested shells in an applied field (Taran 1973, JINR R3-7377)."""
