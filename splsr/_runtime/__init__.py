"""Threads, clusters, progress and R's random stream."""
