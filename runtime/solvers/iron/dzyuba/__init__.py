"""The method of Dzyuba et al. 1977 (INP 77-123): (C chi - I) H = -Hc, with M constant in a triangle.

Each triangle is the section of a prism, or of a ring. Fields are mu0 H and mu0 M throughout, in tesla.

    meshing             the triangles, and the paper's five rules for them
    prisms, windings    the matrix C, and the field Hc of the currents
    equations           Tikhonov's regularisation, and the two iterations
    method              the solve from end to end, and its error
    options, field      what the user gives and gets
"""
