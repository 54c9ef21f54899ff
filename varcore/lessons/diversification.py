"""Two assets' VaR together, at any correlation."""

from functools import cache

import numpy as np
import pandas as pd
from scipy.special import ndtri

from varcore.charts.lessons import mix_chart
from varcore.data.samples import load_sample
from varcore.lessons.lesson import Control, Lesson, Scene
from varcore.presentation.formats import number, percent

LEVEL = 0.99


@cache
def _returns() -> pd.DataFrame:
    closes = [load_sample(name).close for name in ("sp500", "wti")]
    return np.log(pd.concat(closes, axis=1, join="inner")).diff().dropna()


def mixes(correlation: float) -> pd.DataFrame:
    """The normal VaR, as a share of the money held, by the percentage of it in oil."""
    percentages = np.arange(101)
    alone = ndtri(LEVEL) * _returns().std()
    shares, oil = alone["sp500"] * (1 - percentages / 100), alone["wti"] * percentages / 100
    together = np.sqrt((shares + correlation * oil) ** 2 + (1 - correlation**2) * oil**2)
    return pd.DataFrame({"added": shares + oil, "together": together}, percentages)


def scene(correlation: float) -> Scene:
    table = mixes(correlation)
    added, together = table.loc[50]
    return Scene(
        mix_chart(table, 50),
        f"At a correlation of {number(correlation, 1)}, half in each has a VaR of "
        f"{percent(together)} where the two VaRs add up to {percent(added)}: diversification "
        f"removes {percent(1 - together / added, 0)} of the risk.",
    )


LESSON = Lesson(
    "diversification",
    "Diversification",
    "Diversification",
    "Real volatilities of the S&P 500 and WTI crude oil, 1999 to 2018, in a normal model. The "
    "correlation is yours to set.",
    Control("Correlation", tuple(tenth / 10 for tenth in range(-10, 11)), 0.2, "{:.1f}".format),
    scene,
)
