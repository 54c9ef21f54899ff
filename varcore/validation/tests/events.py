"""Tail events of many samples at once: the observed one is a batch of a single row."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from varcore.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Events:
    """Event i befell sample `row[i]` at origin `day[i]`. Sorted by row, then by day."""

    rows: int
    size: int
    row: Ints
    day: Ints
    value: Floats

    @classmethod
    def where(cls, happened: Bools, values: Floats) -> Self:
        day = np.flatnonzero(happened)
        return cls(1, len(happened), np.zeros_like(day), day, values[day])

    @cached_property
    def counts(self) -> Ints:
        return np.bincount(self.row, minlength=self.rows)

    @cached_property
    def is_first(self) -> Bools:
        return np.diff(self.row, prepend=-1) > 0

    @cached_property
    def is_last(self) -> Bools:
        return np.diff(self.row, append=self.rows) > 0

    @cached_property
    def waits(self) -> Ints:
        """Origins since the previous event, or since the start."""
        return np.where(self.is_first, self.day + 1, np.diff(self.day, prepend=0))

    def total(self, values: np.ndarray) -> Floats:
        """The sum within each sample of a number given per event."""
        sums = np.zeros(self.rows)
        occupied = self.counts > 0
        starts = (np.cumsum(self.counts) - self.counts)[occupied]
        sums[occupied] = np.add.reduceat(values, starts, dtype=np.float64)
        return sums

    def dense(self, values: np.ndarray) -> np.ndarray:
        """A row per sample with `values` at the events and zero elsewhere."""
        table = np.zeros((self.rows, self.size), values.dtype)
        table[self.row, self.day] = values
        return table
