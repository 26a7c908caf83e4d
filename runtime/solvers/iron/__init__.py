"""Planar and axisymmetric problems with iron (Dzyuba et al. 1977, INP 77-123)."""
