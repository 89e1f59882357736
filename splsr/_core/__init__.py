"""Compiled inner loops: shared ones here, and one folder for each method."""
