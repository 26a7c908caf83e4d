"""Fields of magnetised bodies and of conductors."""
