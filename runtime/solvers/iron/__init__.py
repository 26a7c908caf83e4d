"""Iron and windings that are endless along z, or round an axis.

This folder holds what both methods share. `fem_bem` is the default method, and `dzyuba` is that of
Dzyuba et al. 1977 (INP 77-123). `solve` chooses between them.
"""
