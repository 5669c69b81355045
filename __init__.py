"""Kinesolve: motion capture solved onto a body."""
