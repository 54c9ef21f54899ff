"""Positions, their profit and loss, where the risk comes from, and stress tests."""
