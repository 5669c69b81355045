"""Seeded capture faults: whether they are listed and repaired, and whether clean takes are left alone."""
