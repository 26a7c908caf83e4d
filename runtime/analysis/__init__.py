"""Figures of merit that any field has."""
