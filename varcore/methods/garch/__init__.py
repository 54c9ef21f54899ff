"""The GARCH family: one likelihood loop, and a small file for each volatility model."""
