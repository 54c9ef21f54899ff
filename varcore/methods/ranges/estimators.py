"""A day's variance from its open, high, low and close.

Garman and Klass's seven estimators are numbered as in Mota and Fernandes. In logs, o is the open
less the previous close, and u, d and c are the high, low and close less the open.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from varcore.arrays import Bools, Floats
from varcore.data.prices import RANGE_FIELDS, Prices
from varcore.data.wording import listed

_ROUNDING = 1e-9  # a log distance below this is no price move
_LEAST_CLOSED = 0.02


@dataclass(frozen=True, eq=False)
class Candles:
    """A value per return. A price that the data lacks is NaN."""

    returns: Floats
    o: Floats
    u: Floats
    d: Floats
    c: Floats
    spread: Floats  # the high less the low, which needs no open
    widened: Bools  # the quoted range left out the open or the close

    @classmethod
    def of(cls, prices: Prices | None, returns: Floats) -> Self:
        """The first days of one asset's prices: as many as there are `returns`."""
        opening, high, low = (_above_close(prices, name, len(returns)) for name in RANGE_FIELDS)
        top = np.maximum(high, np.fmax(opening, 0))
        bottom = np.minimum(low, np.fmin(opening, 0))
        widened = (top - high > _ROUNDING) | (low - bottom > _ROUNDING)
        night = returns + opening
        return cls(returns, night, top - opening, bottom - opening, -opening, top - bottom, widened)

    @property
    def flat(self) -> Bools:
        return self.spread < _ROUNDING

    @property
    def stale_open(self) -> Bools:
        return np.abs(self.o) < _ROUNDING


def _above_close(prices: Prices | None, name: str, count: int) -> Floats:
    if prices is None or getattr(prices, name) is None:
        return np.full(count, np.nan)
    days = slice(1, count + 1)
    ratio = getattr(prices, name).to_numpy(float)[days, 0] / prices.close.to_numpy(float)[days, 0]
    return np.log(np.where(np.isfinite(ratio) & (ratio > 0), ratio, np.nan))


def _parkinson(day: Candles) -> Floats:
    return day.spread**2 / (4 * math.log(2))


def _best_analytic(day: Candles) -> Floats:
    cross = day.c * (day.u + day.d) - 2 * day.u * day.d
    return 0.511 * day.spread**2 - 0.019 * cross - 0.383 * day.c**2


def _practical(day: Candles) -> Floats:
    return 0.5 * day.spread**2 - (2 * math.log(2) - 1) * day.c**2


def _rogers_satchell(day: Candles) -> Floats:
    return day.u * (day.u - day.c) + day.d * (day.d - day.c)


def _yang_zhang_weight(days: float) -> float:
    return 0.34 / (1.34 + (1 + 1 / days) / (1 - 1 / days))


def _yang_zhang_day(day: Candles) -> Floats:
    """One day's term of the estimator, with no drift and the weight of a long sample."""
    weight = _yang_zhang_weight(math.inf)
    return day.o**2 + weight * day.c**2 + (1 - weight) * _rogers_satchell(day)


def yang_zhang(candles: Candles, days: int) -> Floats:
    """Yang and Zhang's (2000) daily variance over the last `days` days, free of any drift."""
    night, session, ranges = (
        pd.Series(part).rolling(days) for part in (candles.o, candles.c, _rogers_satchell(candles))
    )
    weight = _yang_zhang_weight(days)
    return (night.var() + weight * session.var() + (1 - weight) * ranges.mean()).to_numpy()


@dataclass(frozen=True)
class Estimator:
    """`formula` alone, or a o^2 / f + (1 - a) formula / (1 - f) where `night_weight` a is set."""

    title: str
    formula: Callable[[Candles], Floats]
    needs: tuple[str, ...] = RANGE_FIELDS
    night_weight: float = 0.0
    whole_day: bool = True  # False where the overnight move is left out

    def lacking(self, prices: Prices | None) -> str | None:
        """The prices that it needs and the data lacks, in words."""
        absent = [name for name in self.needs if getattr(prices, name, None) is None]
        return listed(absent) or None

    def unmeasured(self, candles: Candles) -> Bools:
        """Days with a price missing or no range at all. Their squared return stands in."""
        missing = np.isnan(self.formula(candles))
        if self.night_weight:
            missing |= np.isnan(candles.o)
        return missing | candles.flat if "high" in self.needs else missing

    def blend(self, night: Floats, session: Floats, closed: Floats | float) -> Floats:
        """Join squared overnight moves to `formula`. A market that never closes just adds them."""
        closes = np.asarray(closed) > 0
        night_factor = np.where(closes, self.night_weight / np.where(closes, closed, 1), 1)
        session_factor = np.where(closes, (1 - self.night_weight) / (1 - closed), 1)
        return night_factor * night + session_factor * session


def closed_share(night: Floats, session: Floats) -> Floats:
    """The night's share of the variance, from the mean squares of o and c.

    The clock's share would bias the estimators, since prices move less while a market is closed.
    A tiny share counts as none: dividing by it would magnify a few stray opens.
    """
    share = night / np.maximum(night + session, 1e-300)
    return np.where(share < _LEAST_CLOSED, 0.0, np.minimum(share, 1 - _LEAST_CLOSED))


ESTIMATORS = {
    "gk0": Estimator("GK0 (squared return)", lambda day: day.returns**2, needs=()),
    "gk1": Estimator("GK1 (night and session)", lambda day: day.c**2, ("open",), 0.5),
    "gk2": Estimator("GK2 (Parkinson)", _parkinson, ("high", "low"), whole_day=False),
    "gk3": Estimator("GK3 (Parkinson with night)", _parkinson, night_weight=0.17),
    "gk4": Estimator("GK4 (Garman-Klass)", _best_analytic, whole_day=False),
    "gk5": Estimator("GK5 (short Garman-Klass)", _practical, whole_day=False),
    "gk6": Estimator("GK6 (Garman-Klass with night)", _best_analytic, night_weight=0.12),
    "rs": Estimator("Rogers-Satchell", _rogers_satchell, whole_day=False),
    "yz": Estimator("Yang-Zhang", _yang_zhang_day),
}
