"""Benchmarks of the rigid-body solver."""
