"""Benchmark jobs, one module a method."""
