"""Pole faces (Sarkisyan 1961, JINR P-808)."""
