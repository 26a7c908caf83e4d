"""What every boundary-element method in a plane, or in (r, z), has in common.

    elements      straight elements, and the search for the points near each
    polynomials   Lagrange's polynomials on an element
    rules         quadrature for a point that is near an element, or on it
    layer         the field of densities on the elements, at any distance

Green's functions and the assembly of the equations are each solver's own. Throughout, a place on an
element is given as a share of its length, from 0 at its start to 1 at its end.
"""
