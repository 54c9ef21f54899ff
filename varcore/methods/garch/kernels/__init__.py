"""Compiled loops of the GARCH family. They work on returns scaled to unit deviation."""
