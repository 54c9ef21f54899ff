"""The readers of lists, under one name."""

from varcore.portfolio.statements.bonds import read_bonds
from varcore.portfolio.statements.curves import read_yields
from varcore.portfolio.statements.listing import read_positions

__all__ = ["read_bonds", "read_positions", "read_yields"]
