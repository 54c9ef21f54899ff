"""Legs that are no straight line in their factors, and so are valued by a formula."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from varcore.arrays import Floats, Ints
from varcore.parallel import blocks

NO_FACTOR = -1
# Keeps an explosive simulated path finite.
LARGEST_LOG_RETURN = 30.0
_NUDGE = 1e-5
_BLOCK_VALUES = 130_000

# Indexed by factor, it gives that factor's move in each scenario.
Moves = Floats | Mapping[int, Floats]


class State(NamedTuple):
    """A leg's factors in some scenarios: a row per factor, and a column per scenario."""

    growth: Floats  # each level over its level at the origin
    levels: Floats
    years: float = 0.0  # that have passed since the origin
    volatility: float = 0.0  # added to every implied volatility, as a decimal


# From a row of terms per leg: a fresh table of what one unit of money in each is worth.
Pricer = Callable[[Floats, State], Floats]


class Formula(NamedTuple):
    """The first factor is the underlying, and any others are volatilities."""

    pricer: Pricer
    factors: tuple[int, ...]
    terms: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Batch:
    """The legs that one call of a pricer values."""

    pricer: Pricer
    factors: tuple[int, ...]
    rate: int  # the factor that is their exchange rate
    legs: Ints
    terms: Floats
    moving: int  # how many of the factors move; the rest are held still


@dataclass(frozen=True, eq=False)
class Formulas:
    """All such legs of a book. `rows` of the calendar are the origins: one for all scenarios, or
    one for each."""

    batches: tuple[Batch, ...]
    spots: Floats  # a row per factor: its level on every date
    steps: Floats  # by factor: zero if it moves by ratio, or else the change that is a move of 1
    periods_per_year: float

    def __bool__(self) -> bool:
        return bool(self.batches)

    @property
    def factors(self) -> list[int]:
        """With their exchange rates."""
        used = {factor for batch in self.batches for factor in (*batch.factors, batch.rate)}
        return sorted(used - {NO_FACTOR})

    @property
    def volatilities(self) -> list[int]:
        return sorted({factor for batch in self.batches for factor in batch.factors[1:]})

    def worth(self, batch: Batch, rows: Ints | int) -> Floats:
        """Per unit of money: a row per leg, and a column per origin."""
        levels = self._levels(batch, rows)
        return batch.pricer(batch.terms, State(np.ones(levels.shape), levels))

    def gains(
        self, batch: Batch, moves: Moves, rows: Ints | int, periods: float, volatility: float = 0.0
    ) -> Floats:
        """Per unit of money, in the base currency: a row per leg, and a column per scenario."""
        after = batch.pricer(batch.terms, self._moved(batch, moves, rows, periods, volatility))
        after *= self._exchange(batch, moves)
        after -= self.worth(batch, rows)
        return after

    def pnl(
        self, moves: Moves, exposures: Floats, row: int, periods: float, volatility: float = 0.0
    ) -> Floats | float:
        """Of one book in each scenario, in blocks that stay in the processor's cache."""
        total: Floats | float = 0.0
        for batch in self.batches:
            state, held = self._moved(batch, moves, row, periods, volatility), exposures[batch.legs]
            after = sum(
                np.einsum("i,ij->j", held[legs], batch.pricer(batch.terms[legs], state))
                for legs in blocks(len(held), max(1, _BLOCK_VALUES // state.growth.shape[1]))
            )
            total += after * self._exchange(batch, moves) - held @ self.worth(batch, row)[:, 0]
        return total

    def slopes(self, rows: Ints) -> Iterator[tuple[Ints, int, Floats]]:
        """Some legs, a factor, and their gain per unit of its return: a column per origin."""
        for batch in self.batches:
            for place, factor in enumerate(batch.factors[: batch.moving]):
                yield batch.legs, factor, self.slope(batch, place, rows)
            if batch.rate != NO_FACTOR:
                yield batch.legs, batch.rate, self.worth(batch, rows)

    def exposure(self, batch: Batch, rows: Ints) -> Floats:
        """The money in the underlying that moves as they do, per unit of money in each."""
        factor, slope = batch.factors[0], self.slope(batch, 0, rows)
        step = self.steps[factor]
        return slope * np.abs(self.spots[factor, rows]) / step if step else slope

    def slope(self, batch: Batch, place: int, rows: Ints) -> Floats:
        before, nudge = self._levels(batch, rows), np.zeros((len(batch.factors), len(rows)))
        nudge[place] = _NUDGE
        up, down = (State(*self._after(batch, before, side)) for side in (nudge, -nudge))
        return (batch.pricer(batch.terms, up) - batch.pricer(batch.terms, down)) / (2 * _NUDGE)

    def _levels(self, batch: Batch, rows: Ints | int) -> Floats:
        return np.array([self.spots[factor, np.atleast_1d(rows)] for factor in batch.factors])

    def _moved(
        self, batch: Batch, moves: Moves, rows: Ints | int, periods: float, volatility: float
    ) -> State:
        own = np.array([moves[factor] for factor in batch.factors])
        own[batch.moving :] = 0.0
        growth, levels = self._after(batch, self._levels(batch, rows), own)
        return State(growth, levels, periods / self.periods_per_year, volatility)

    def _after(self, batch: Batch, before: Floats, moves: Floats) -> tuple[Floats, Floats]:
        growth = np.exp(np.minimum(moves, LARGEST_LOG_RETURN))
        levels = before * growth
        for place, factor in enumerate(batch.factors):
            if step := self.steps[factor]:
                change = step * moves[place]
                growth[place] = 1 + change / np.maximum(np.abs(before[place]), 1e-9 * step)
                levels[place] = before[place] + change
        return growth, levels

    def _exchange(self, batch: Batch, moves: Moves) -> Floats | float:
        if batch.rate == NO_FACTOR:
            return 1.0
        return np.exp(np.minimum(moves[batch.rate], LARGEST_LOG_RETURN))
