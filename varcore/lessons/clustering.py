"""Volatility clustering, and how shuffling the days destroys it."""

import numpy as np
import pandas as pd

from varcore.arrays import Bools
from varcore.charts.lessons import wild_days_chart
from varcore.lessons.lesson import SP500, Control, Lesson, Scene, sp500_returns
from varcore.presentation.formats import level_text, percent

WILD_SHARE = 0.05


def shuffled(returns: pd.Series, share: float) -> pd.Series:
    """The same returns, with that share of the days swapped among themselves."""
    random, values = np.random.default_rng(0), returns.to_numpy().copy()
    moved = random.permutation(len(values))[: round(share * len(values))]
    values[moved] = values[np.roll(moved, 1)]
    return pd.Series(values, returns.index)


def wild_days(returns: pd.Series) -> Bools:
    sizes = returns.abs()
    return (sizes > sizes.quantile(1 - WILD_SHARE)).to_numpy()


def scene(share: float) -> Scene:
    returns = shuffled(sp500_returns(), share)
    wild = wild_days(returns)
    after_wild, after_other = wild[1:][wild[:-1]].mean(), wild[1:][~wild[:-1]].mean()
    order = f"With {level_text(share)} of the days shuffled" if share else "In the real order"
    return Scene(
        wild_days_chart(returns, wild, f"The wildest {level_text(WILD_SHARE)} of days", share > 0),
        f"{order}, a wild day is followed by another {percent(after_wild, 0)} of the time, "
        f"against {percent(after_other, 0)} after any other day.",
    )


LESSON = Lesson(
    "clustering",
    "Clustering",
    "Volatility comes in clusters",
    f"{SP500} Any shuffled order is simulated.",
    Control("Days shuffled", tuple(tenth / 10 for tenth in range(11)), 0.0, level_text),
    scene,
)
