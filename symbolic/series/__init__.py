"""The field off a median plane, as a power series in z (Sarkisyan 1961, JINR P-808)."""
