"""Magnetised bodies and conductors."""
