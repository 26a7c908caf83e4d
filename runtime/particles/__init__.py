"""Charged particles in a field."""
