"""A book carried forward: what the positions of one date had made by a later one."""

from dataclasses import replace

import numpy as np
import pandas as pd

from varcore.data.prices import Prices
from varcore.portfolio.holdings import Holdings
from varcore.portfolio.instruments.option import Option
from varcore.portfolio.market.factors import Factors
from varcore.portfolio.valuation import Valuation


def earned(then: Valuation, prices: Prices, yields: pd.DataFrame | None, date: object) -> pd.Series:
    """By line, on data that reaches `date`. Unlike a backtest's, an option keeps its own strike
    and expiry, and pays off if that has passed; and only real quotes count, so an unquoted asset
    makes nothing until it is quoted again."""
    market = then.market
    later = Factors(then.holdings, prices, yields)
    dates = later.timeline.dates
    first, last = (dates.searchsorted(each, "right") - 1 for each in (market.dates[-1], date))
    levels = later.timeline.quoted.ffill().to_numpy()
    moved = np.nan_to_num(levels[last] - levels[first]) * np.where(
        later.steps > 0, later.steps, 1.0
    )
    moves = pd.Series(moved, later.quotes.columns).reindex(market.factors, fill_value=0.0)
    moves = moves.to_numpy() / np.where(market.steps > 0, market.steps, 1.0)
    periods = last - first
    if isinstance(dates, pd.DatetimeIndex):
        periods = (dates[last] - dates[first]).days / 365 * market.formulas.periods_per_year
    pnl = then.parts @ market.table(moves[None], periods=periods)[0]
    return pd.Series(pnl + 0.0, pd.Index(then.names, name="position"), name="pnl")


def pinned(holdings: Holdings, valuation: Valuation) -> Holdings:
    """With each option's price dated, so that a later market implies the same volatility."""
    today = valuation.market.dates[-1]
    if not isinstance(today, pd.Timestamp):
        return holdings
    derivatives = tuple(
        replace(held, priced_on=today.date())
        if isinstance(held, Option) and held.price is not None and not held.priced_on
        else held
        for held in holdings.derivatives
    )
    return replace(holdings, derivatives=derivatives)
