"""Numerical tools that know no magnets: quadrature, plane geometry, splines, boundary elements."""
