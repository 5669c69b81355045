"""Pins, edited contacts and ranges in the scene."""
