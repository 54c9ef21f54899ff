"""One outcome of a backtest, split among the positions."""

import numpy as np
import pandas as pd

from varcore.portfolio.valuation import Valuation


def by_position(valuation: Valuation, row: int, horizon: int, worst_point: bool) -> pd.Series:
    """What each line of that origin made: by the end of the horizon, or by the book's worst day."""
    market, parts = valuation.settled, valuation.parts_on(row)
    results = [
        parts @ market.table(market.levels[[row + days]] - market.levels[row], row, days)[0]
        for days in range(1 if worst_point else horizon, horizon + 1)
    ]
    return pd.Series(min(results, key=np.sum) + 0.0, pd.Index(valuation.names, name="position"))
