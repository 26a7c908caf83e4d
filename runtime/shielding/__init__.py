"""Magnetic shields."""
