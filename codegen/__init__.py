"""The one route from a symbolic kernel to source text."""
