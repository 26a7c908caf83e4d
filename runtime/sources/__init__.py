"""Magnetised bodies and conductors: fields that need no solve.

A source checks its arguments, and names the generated kernels that give its field. `Loop` in
conductors.py is the one to copy for a new conductor, and `Cuboid` in magnets.py for a new magnet.
"""
