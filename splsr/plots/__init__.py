"""Plots of every method's results. matplotlib loads when the first one is drawn."""
