"""Readers: files as their tools wrote them become a `Take`."""
