"""The buttons. Each reads properties, calls `addon` and reports."""
