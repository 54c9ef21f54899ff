"""A short straddle: no delta to speak of, and a large risk."""

from functools import cache

import numpy as np
import pandas as pd

from varcore.charts.lessons import straddle_chart
from varcore.data.loading import load
from varcore.forecasting.rolling import forecast
from varcore.lessons.lesson import Control, Lesson, Scene
from varcore.portfolio.analysis.sensitivities import past_pnl
from varcore.portfolio.portfolio import Portfolio
from varcore.presentation.formats import number

WINDOW = 1000
_MOVES = np.linspace(-0.05, 0.05, 41).round(4).tolist()


@cache
def books(days: int) -> dict[str, Portfolio]:
    """The straddle as its delta, with a volatility that stands still, and with the VIX."""
    prices = load(["sample:sp500", "sample:vix"]).between("2014", "2018")
    spot, level = prices.close.iloc[-1]
    terms = {"underlying": "sp500", "strike": spot, "expiry": days / 365, "multiplier": 1}

    def straddle(volatility: float | str) -> Portfolio:
        sold = terms | {"contracts": -1, "volatility": volatility}
        return Portfolio(prices, options=[sold | {"name": r, "right": r} for r in ("call", "put")])

    delta = Portfolio(prices, {"sp500": straddle(level).exposures.sum()})
    return {"delta": delta, "price": straddle(level), "both": straddle("vix")}


def scene(days: int) -> Scene:
    held = books(days)
    var = {name: forecast(book, "historical", window=WINDOW).var for name, book in held.items()}
    lines = {name: held[name].heat_map("sp500", _MOVES, [0]).iloc[0] for name in ("delta", "price")}
    moves = held["both"].valuation.market.simple_returns(slice(-WINDOW, None))[:, 0]
    past = pd.Series(past_pnl(held["both"].valuation, 1, WINDOW).to_numpy(), moves)
    return Scene(
        straddle_chart(pd.DataFrame(lines), past),
        f"With {days} days to run, the one-day 99% VaR is {number(var['delta'], 1)} points by "
        f"delta, {number(var['price'], 1)} when the options are revalued on the price, and "
        f"{number(var['both'], 1)} when their volatility moves too.",
    )


LESSON = Lesson(
    "options",
    "Options",
    "Why delta misses an option's risk",
    "Real data: the S&P 500 and the VIX on the last 1,000 days to 2018. A call and a put are sold "
    "at the money, with the VIX as their volatility and no interest. The VaRs and the dots include "
    "a day's decay.",
    Control("Days to expiry", (7, 14, 30, 60, 90, 180), 30, "{} days".format),
    scene,
)
