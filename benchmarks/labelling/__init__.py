"""Benchmarks of marker labelling."""
