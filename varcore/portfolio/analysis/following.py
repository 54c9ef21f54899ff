"""How the other factors follow those whose moves are known."""

import numpy as np

from varcore.arrays import Bools, Floats
from varcore.data.wording import listed
from varcore.portfolio.market.matrices import weighed
from varcore.portfolio.valuation import Valuation

CORRELATION_WINDOW = 1000


def bounded(
    valuation: Valuation, moves: Floats, estimated: Bools
) -> tuple[Floats, tuple[str, ...]]:
    """A volatility reverts, so a slope from daily moves overshoots wildly on a crisis."""
    market, moves, names = valuation.market, moves.copy(), []
    for factor in market.formulas.volatilities:
        levels = market.quotes.iloc[:, factor].dropna().to_numpy()
        low = (levels - np.maximum.accumulate(levels)).min()
        high = (levels - np.minimum.accumulate(levels)).max()
        if estimated[factor] and not low <= moves[factor] <= high:
            moves[factor] = np.clip(moves[factor], low, high)
            names.append(market.factors[factor])
    note = f"The estimated move of {listed(names)} is held to the largest in its history."
    return moves, (note,) * bool(names)


def completed(valuation: Valuation, known: Floats) -> Floats:
    """The unknown moves at their expectation, given the known ones."""
    given, moves = ~np.isnan(known), known.copy()
    if given.all():
        return moves
    rows = weighed(valuation.market.log_returns(rows=slice(-CORRELATION_WINDOW, None)), None)
    deviations = np.linalg.norm(rows[:, given], axis=0)
    deviations[deviations == 0] = np.inf
    days, scores = rows[:, given] / deviations, known[given] / deviations
    # The cut-off keeps factors that nearly repeat each other from giving wild coefficients. The
    # correlations are days'days; with more factors than days, the other product is the smaller.
    if days.shape[1] <= len(days):
        weights = days @ (np.linalg.pinv(days.T @ days, 1e-3, hermitian=True) @ scores)
    else:
        weights = np.linalg.pinv(days @ days.T, 1e-3, hermitian=True) @ (days @ scores)
    moves[~given] = weights @ rows[:, ~given]
    return moves
