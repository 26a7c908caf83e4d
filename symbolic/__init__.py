"""Derivations from defining equations, and their proofs."""
