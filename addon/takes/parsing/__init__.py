"""Bytes to text, tables and arrays. Nothing here knows about bodies."""
