"""Portfolios against their limits."""
