"""Refusals that the reader must tell apart when a file holds several tables."""

from varcore.errors import InputError


class PastLimit(InputError):
    """Ends the whole load, where another refusal only leaves out its table."""


class NoNumbers(InputError):
    """As from a sheet of notes: the least telling reason for finding no prices."""
