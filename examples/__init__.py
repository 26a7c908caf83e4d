"""Worked examples. `magforge example` lists, runs and copies them."""
