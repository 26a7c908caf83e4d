"""Coaxial coils for uniform fields."""
