"""The default method: finite elements in the bodies, and boundary elements for the air.

space, air, pairs    the cubic elements, and the boundary elements with their integrals
system               the equations on one mesh, and Newton's method
solution             the field that their unknowns stand for
probes, estimate     where the error is judged, and how
refinement, adapt    the meshes, and the loop that refines them
chords, doubts       errors that no mesh removes: of curved faces, and of B-H tables
outcome, forces      energies and forces
field, history       what the user gets
"""
