"""Helpers and NumPy oracles that the tests share."""
