"""Figures. They need the extra `plot`, and open no window."""
