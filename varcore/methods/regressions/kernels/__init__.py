"""Compiled loops of the long-horizon regressions."""
