"""How often large falls happen, against what a normal distribution expects."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from varcore.charts.lessons import falls_chart
from varcore.data.frequency import PERIODS_PER_YEAR
from varcore.data.wording import counted
from varcore.lessons.lesson import SP500, Control, Lesson, Scene, sp500_returns
from varcore.presentation.formats import percent

SIZES = tuple(half / 2 for half in range(2, 15))


def falls(returns: pd.Series) -> pd.DataFrame:
    """The days that fell further than each size, in standard deviations below the mean."""
    scores = ((returns - returns.mean()) / returns.std()).to_numpy()
    sizes = np.array(SIZES)
    seen = (scores < -sizes[:, None]).sum(axis=1)
    return pd.DataFrame({"seen": seen, "normal": len(scores) * ndtr(-sizes)}, sizes)


def scene(size: float) -> Scene:
    returns = sp500_returns()
    table = falls(returns)
    years, expected = len(returns) / PERIODS_PER_YEAR["daily"], table["normal"][size]
    promise = (
        f"{expected:,.0f}" if expected >= 1 else f"one every {_rounded(years / expected)} years"
    )
    loss = -np.expm1(returns.mean() - size * returns.std())
    return Scene(
        falls_chart(table, size),
        f"Falls beyond {_deviations(size)} ({percent(loss, 1)}) came on "
        f"{counted(int(table['seen'][size]), 'day')} in {years:.0f} years, where a normal "
        f"distribution expects {promise}.",
    )


def _deviations(size: float) -> str:
    return f"{size:g} standard deviation{'s' * (size != 1)}"


def _rounded(years: float) -> str:
    return f"{float(f'{years:.2g}'):,.0f}"


LESSON = Lesson(
    "fat-tails",
    "Fat tails",
    "Fat tails",
    SP500,
    Control("Size of the fall, in standard deviations", SIZES, 4.0, "{:g}".format),
    scene,
)
