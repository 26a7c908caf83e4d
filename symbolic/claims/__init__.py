"""Checking a formula or a number against what it should be."""
