"""Simulated markets whose variance is known."""

import numpy as np
import pandas as pd

from varcore.data.prices import Prices


def prices_of(night, high, low, close):
    """From each day's log moves: the open from the last close, and the rest from the open."""
    opens = np.cumsum(night + close) - close
    dates = pd.date_range("1800-01-01", periods=len(opens) + 1)
    moves = {"open": 0, "high": high, "low": low, "close": close}
    return Prices(
        **{
            name: pd.DataFrame({"X": np.exp(np.r_[0, opens + move])}, dates)
            for name, move in moves.items()
        }
    )


def brownian_days(days, sigma=0.01, closed=0.0, drift=0.0, steps=32, continuous=True, seed=0):
    """With `continuous`, highs and lows include the Brownian bridges between the steps."""
    random = np.random.default_rng(seed)
    step = np.reshape(sigma, (-1, 1)) * np.sqrt((1 - closed) / steps)
    moves = drift / steps + step * random.standard_normal((days, steps))
    middles = moves.cumsum(axis=1) - moves / 2
    above, below = (
        np.sqrt(moves**2 + continuous * 2 * step**2 * random.exponential(size=moves.shape)) / 2
        for _ in range(2)
    )
    night = sigma * np.sqrt(closed) * random.standard_normal(days)
    high, low = (middles + above).max(axis=1), (middles - below).min(axis=1)
    return prices_of(night, high, low, moves.sum(axis=1))


def moving_volatility(days, seed=0):
    shocks, logs = np.random.default_rng(seed).normal(0, 0.08, days), np.zeros(days)
    for day in range(1, days):
        logs[day] = 0.97 * logs[day - 1] + shocks[day]
    return 0.01 * np.exp(logs)


def intraday_bars(days, minutes=15, count=32, noise=0.0, sigma=None, seed=0):
    """Bars from 09:00, with a large jump every night."""
    random = np.random.default_rng(seed)
    sigma = moving_volatility(days, seed + 1) if sigma is None else np.full(days, sigma)
    moves = random.standard_normal((days, count + 1)) * sigma[:, None] / np.sqrt(count)
    moves[:, 0] *= np.sqrt(count) / 2
    logs = moves.cumsum().reshape(moves.shape) + noise * random.standard_normal(moves.shape)
    opens, closes = 100 * np.exp(logs[:, :-1]).ravel(), 100 * np.exp(logs[:, 1:]).ravel()
    clock = pd.to_timedelta(540 + minutes * np.arange(count), "min").to_numpy()
    stamps = (pd.bdate_range("2020-01-06", periods=days).to_numpy()[:, None] + clock).ravel()
    high, low = np.maximum(opens, closes), np.minimum(opens, closes)
    table = {"open": opens, "high": high, "low": low, "close": closes}
    return pd.DataFrame(table, pd.DatetimeIndex(stamps, name="time"))


def prices_of_bars(bars):
    rules = {"open": "first", "high": "max", "low": "min", "close": "last"}
    days = bars.groupby(bars.index.normalize()).agg(rules)
    return Prices(**{name: days[name].to_frame("X") for name in rules}, intraday={"X": bars})
