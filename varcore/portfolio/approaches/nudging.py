"""Slopes of VaR and ES by central differences, for methods that have no formula for them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from varcore.arrays import Floats
from varcore.portfolio.market.matrices import weighed

# The share by which a nudge changes the P&L series. The wide one evens out the noise of fits and
# simulations; under the narrow one, the days in an empirical tail seldom change places.
WIDE, NARROW = 0.02, 0.001
_LARGEST_STEP = 0.05  # of the gross exposure, for an instrument that hardly moves


class Slopes(NamedTuple):
    values: Floats  # VaR's and ES's, by instrument. Times the exposures, they add up to the total
    jumps: int  # instruments at which the fit jumped, so that a covariance share stands in
    remainder: float  # the share of the VaR that the differences left unexplained


def nudged_slopes(
    measure: Callable[[Floats], Floats],
    exposures: Floats,
    risk: Floats,
    returns: Floats,
    decay: float | None,
    nudge: float,
) -> Slopes:
    """`measure` gives VaR and ES, as two rows, of each row of exposures."""
    sizes = np.linalg.norm(returns, axis=0)
    moving = np.flatnonzero(sizes)
    steps = np.minimum(
        nudge * np.linalg.norm(returns @ exposures) / sizes[moving],
        _LARGEST_STEP * np.abs(exposures[moving]).sum(),
    )
    books = np.tile(exposures, (1 + 2 * len(moving), 1))
    raised = 1 + 2 * np.arange(len(moving))
    books[raised, moving] += steps
    books[raised + 1, moving] -= steps
    figures = measure(books)
    up, down = figures[:, raised], figures[:, raised + 1]
    smooth = (np.abs(up + down - 2 * risk[:, None]) <= nudge * np.abs(risk).max()).all(axis=0)

    shares = _covariance_shares(returns, exposures, decay)
    slopes = np.outer(risk, shares)
    slopes[:, moving[smooth]] = ((up - down) / (2 * steps))[:, smooth]
    left = risk - slopes @ exposures
    remainder = abs(left[0] / risk[0]) if risk[0] else 0.0
    return Slopes(slopes + np.outer(left, shares), int((~smooth).sum()), remainder)


def _covariance_shares(returns: Floats, exposures: Floats, decay: float | None) -> Floats:
    rows = weighed(returns, decay)
    if not (rows @ exposures).any():
        rows = returns  # A P&L that is the same every day has no covariances.
    pnl = rows @ exposures
    return pnl @ rows / (pnl @ pnl)
