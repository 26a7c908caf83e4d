"""Magnetic shields: exact endless cylinders and spheres, and finite cans by elements.

shells, transfer   `Shield`, and the transfer matrices that solve it
finite, solver     `FiniteShield`, and the solver that it shares with the design tools
cans, mesh         the shape of the cans, and how it is cut into elements
sheets             finite elements in the metal
collocation        boundary elements in the air
nest               the equations that join the two
uniform, interior  the answer to an applied field, and to sources in the bore
"""
