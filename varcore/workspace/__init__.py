"""One file for portfolios, their data, methods and limits."""
