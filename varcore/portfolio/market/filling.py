"""Returns for the dates on which a factor has none: beta times a proxy, plus a past residual.

A span between two quotes, k dates long, gives the pair x = (proxy's move) / sqrt(k) and y = (own
move) / sqrt(k). Beta is their regression slope, shrunk towards a prior by its standard error
(Vasicek, 1973). Residuals are larger in turbulent times, so each is scaled by the square root of
the proxy's volatility on the date filled over that on its own date. Returns filled between two
quotes are shifted to add up to the real move. Until the next review does so, the span's last date
has y itself, so that a fall shows at once.
"""

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from varcore.arrays import Bools, Floats, Ints

# Estimates are renewed every so many dates, from the quotes up to then.
REVIEW_EVERY = 10
_BETA_SPREAD, _VOLATILITY_SPREAD = 0.3, 5.0
_DECAY = 0.94
_MOST_SCALING = 2.5
_LATEST_SPANS = 1000
_FEWEST_RESIDUALS = 20
_PRIOR_SPANS = 5
_PRIOR_DEVIATION = 0.02  # where not even the proxy has moved


class Roles(NamedTuple):
    """What the factors are to each other."""

    assets: Bools  # those that tend to move together
    underlyings: Mapping[int, int]  # what each volatility moves against
    seeds: Sequence[str]  # factors with the same one draw alike, as a curve's vertices must


@dataclass(frozen=True, eq=False)
class Gaps:
    """One factor that lacks returns."""

    levels: Floats  # on the calendar, NaN without a quote
    proxy: Floats  # a return for each date but the first
    prior: float  # its beta before any quote
    draws: Floats  # a uniform number for each return
    chosen: bool  # whether the proxy is the user's
    spread: float = _BETA_SPREAD  # of the prior

    @cached_property
    def missing(self) -> Bools:
        return np.isnan(np.diff(self.levels))

    @cached_property
    def quoted(self) -> Ints:
        return np.flatnonzero(~np.isnan(self.levels))

    @cached_property
    def _turbulence(self) -> Floats:
        """The log of the proxy's variance on each date; NaN until it has moved."""
        squares = pd.Series(np.where(self.proxy != 0, self.proxy**2, np.nan))
        return np.log(squares.ewm(alpha=1 - _DECAY, ignore_na=True).mean().to_numpy())

    @cached_property
    def _proxy_levels(self) -> Floats:
        return np.append(0.0, self.proxy.cumsum())

    def known(self, row: int) -> Ints:
        return self.quoted[: np.searchsorted(self.quoted, row, "right")]

    def estimate(self, row: int) -> tuple[float, Floats]:
        """Beta and the residuals, from the quotes up to that row."""
        rows = self.known(row)[-_LATEST_SPANS - 1 :]
        root = np.sqrt(np.diff(rows))
        x = np.diff(self._proxy_levels[rows]) / root
        y = np.diff(self.levels[rows]) / root
        beta = self.prior
        if len(x) > _PRIOR_SPANS and (square := x @ x) > 0:
            slope = x @ y / square
            error = np.square(y - slope * x).sum() / (len(x) - 1) / square
            beta += (slope - beta) * self.spread**2 / (self.spread**2 + error)
        return float(beta), y - beta * x

    def filled(self, row: int) -> Floats:
        """Levels from zero, as they could have been filled on that row."""
        beta, residuals = self.estimate(row)
        returns, missing = np.diff(self.levels), self.missing
        returns[missing] = beta * self.proxy[missing] + self._drawn(residuals, row)
        rows = self.known(row)
        later = self.quoted[max(len(rows) - 1, 0) :]
        returns[later[1:] - 1] = np.diff(self.levels[later]) / np.sqrt(np.diff(later))
        levels = np.append(0.0, returns.cumsum())
        if len(rows) > 1:
            levels += np.interp(np.arange(len(levels)), rows, (self.levels - levels)[rows])
        return levels

    def _drawn(self, residuals: Floats, row: int) -> Floats:
        draws, count = self.draws[self.missing], len(residuals)
        if count >= _FEWEST_RESIDUALS:
            own_dates = self.known(row)[-count:] - 1
            scales = self._scales(own_dates)
            pool = residuals / scales[own_dates]
            # Sorted, so that one more residual changes each draw only a little.
            drawn = np.sort(pool - pool.mean())[(draws * count).astype(np.int64)]
            return scales[self.missing] * drawn
        if self.chosen and not len(self.known(row)):
            return np.zeros(len(draws))  # So far it is a line without prices: the proxy itself.
        past = self.proxy[:row][-_LATEST_SPANS:]
        prior = float(past @ past) / len(past) if past.any() else _PRIOR_DEVIATION**2
        variance = (residuals @ residuals + _PRIOR_SPANS * prior) / (count + _PRIOR_SPANS)
        return np.sqrt(variance) * ndtri(draws)

    def _scales(self, own_dates: Ints) -> Floats:
        usual = self._turbulence[own_dates]
        if np.isnan(usual).all():
            return np.ones(len(self.proxy))
        scales = np.exp(np.nan_to_num(self._turbulence - np.nanmean(usual)) / 4)
        return np.clip(scales, 1 / _MOST_SCALING, _MOST_SCALING)


def find_gaps(
    levels: pd.DataFrame,
    roles: Roles,
    peers: Bools,
    proxies: Mapping[str, Floats],
    lacking: Ints | None = None,
) -> dict[int, Gaps]:
    """By column: those asked for, or all that lack a quote. A factor without a proxy, and a proxy
    without a return, follow the mean return of the other `peers`."""
    table = levels.to_numpy()
    lacking = np.flatnonzero(np.isnan(table).any(axis=0)) if lacking is None else lacking
    if not len(lacking):
        return {}
    returns = np.diff(table[:, peers], axis=0)
    total, count = np.nansum(returns, axis=1), (~np.isnan(returns)).sum(axis=1)
    gaps = {}
    for column in lacking.tolist():
        name, own = levels.columns[column], table[:, column].copy()
        mine = np.diff(own) if peers[column] else np.full(len(total), np.nan)
        others = count - ~np.isnan(mine)
        proxy = (total - np.nan_to_num(mine)) / np.maximum(others, 1) * (others > 0)
        chosen, underlying = name in proxies, roles.underlyings.get(column)
        if chosen or underlying is not None:
            leader = proxies[name] if chosen else table[:, underlying]
            given = np.diff(pd.Series(leader).ffill(limit_area="inside"))
            proxy = np.where(np.isnan(given), proxy, given)
        draws = _uniform(roles.seeds[column], levels.index[1:])
        spread = _BETA_SPREAD if underlying is None else _VOLATILITY_SPREAD
        prior = float(roles.assets[column] or chosen)
        gaps[column] = Gaps(own, proxy, prior, draws, chosen, spread)
    return gaps


def on_calendar(quotes: pd.DataFrame, dates: pd.Index) -> pd.DataFrame:
    """Each date's quote, or else the latest since the date before; NaN if there is neither."""
    table = quotes.reindex(dates)
    between = quotes.index.difference(dates)
    between = between[(between > dates[0] - (dates[1] - dates[0])) & (between < dates[-1])]
    lacking = table.columns[table.isna().any()]
    if len(between) and len(lacking):
        late = quotes.loc[between, lacking].groupby(dates[dates.searchsorted(between)]).last()
        values, places = table.to_numpy(copy=True), table.columns.get_indexer(lacking)
        own = values[:, places]
        values[:, places] = np.where(np.isnan(own), late.reindex(dates), own)
        return pd.DataFrame(values, dates, table.columns)
    return table


def _uniform(name: str, dates: pd.Index) -> Floats:
    """A number in (0, 1) that depends on the name and the date alone, by SplitMix64."""
    days = dates.to_numpy()
    days = days.astype("datetime64[D]") if isinstance(dates, pd.DatetimeIndex) else days
    state = days.astype(np.int64).view(np.uint64) + np.uint64(zlib.crc32(name.encode()) << 32)
    state *= np.uint64(0x9E3779B97F4A7C15)
    for shift, multiple in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        state = (state ^ (state >> np.uint64(shift))) * np.uint64(multiple)
    return ((state >> np.uint64(12)) + 0.5) / 2.0**52
