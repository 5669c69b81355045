"""Recordings from named columns, for the readers of tables and of JSON logs."""
