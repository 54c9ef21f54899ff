"""Brokers' files and typed lines, read as positions."""
