"""The factors' quotes on one calendar, with a level on every date."""

from collections.abc import Hashable
from functools import cached_property, partial

import numpy as np
import pandas as pd

from varcore.arrays import Floats
from varcore.data.prices import Prices
from varcore.portfolio.holdings import COMMON, SYNCHRONISED
from varcore.portfolio.market.calendar import Stakes, book_calendar
from varcore.portfolio.market.closing import Lag, find_lag
from varcore.portfolio.market.filling import REVIEW_EVERY, Roles, find_gaps, on_calendar
from varcore.portfolio.market.standstills import without_standstills


class Timeline:
    """`quotes` are levels whose differences are moves, such as log prices, with a column per
    factor. `proxies` are the same, under the names of the factors that they stand in for."""

    def __init__(
        self, quotes: pd.DataFrame, proxies: pd.DataFrame, roles: Roles, stakes: Stakes, rule: str
    ) -> None:
        self.rule, self.assets, self.peers = rule, roles.assets, roles.assets & stakes.major
        if proxies.empty:
            proxies = quotes[[]]
        else:
            quotes = quotes.reindex(quotes.index.union(proxies.index))
        self.dates = self._calendar(quotes, proxies, stakes)
        self.quoted = on_calendar(quotes, self.dates)
        if rule != COMMON:
            self.quoted = without_standstills(self.quoted, self.assets)
        stand_ins = {str(n): own.to_numpy() for n, own in on_calendar(proxies, self.dates).items()}
        self._find_gaps = partial(find_gaps, self.quoted, roles, self.peers, stand_ins)
        self.gaps = self._find_gaps()
        # A book that lacks nothing keeps the figures, and so the random draws, that it always had.
        self.minor = ~stakes.major & self.is_estimated

    def beta(self, column: int) -> float:
        """Today's, on its proxy."""
        gaps = self.gaps.get(column) or self._find_gaps(np.array([column]))[column]
        return gaps.estimate(self.review(len(self.dates) - 1))[0]

    def levels(self, row: int) -> Floats:
        """The whole history, with every estimate made from the quotes up to that row."""
        levels = self._latest if row == self.review(len(self.dates) - 1) else self._filled(row)
        if self.rule == SYNCHRONISED and (lag := self._lag(levels, row)):
            return lag.synchronised(levels)
        return levels

    def review(self, row: int) -> int:
        """The row whose estimates are in force on this one."""
        return row - row % REVIEW_EVERY

    def basis(self, first: int, row: int) -> Hashable:
        """Equal for two origins whose windows, from row `first`, hold the same history."""
        review = self.review(row)
        if self.rule == SYNCHRONISED or any(
            gaps.missing[first : review + REVIEW_EVERY].any() for gaps in self.gaps.values()
        ):
            return review
        return None

    @property
    def is_estimated(self) -> bool:
        return bool(self.gaps) or self.rule == SYNCHRONISED

    @cached_property
    def lag(self) -> Lag | None:
        """Which markets close later than the others, today."""
        return self._lag(self._latest, self.review(len(self.dates) - 1))

    @cached_property
    def _latest(self) -> Floats:
        return self._filled(self.review(len(self.dates) - 1))

    def _lag(self, levels: Floats, row: int) -> Lag | None:
        return find_lag(levels[: row + 1], self.assets, self.peers)

    def _filled(self, row: int) -> Floats:
        levels = np.array(self.quoted.to_numpy(), order="C")
        for column, gaps in self.gaps.items():
            levels[:, column] = gaps.filled(row)
        return levels

    def _calendar(self, quotes: pd.DataFrame, proxies: pd.DataFrame, stakes: Stakes) -> pd.Index:
        quoted = quotes.notna().to_numpy()
        if quoted.all() and len(quoted) > 1:
            return quotes.index
        if self.rule != COMMON:
            backed = quoted | proxies.reindex_like(quotes).notna().to_numpy()
            dates = book_calendar(quotes.index, quoted, backed, stakes)
            if len(dates) > 1:
                return dates
        return Prices(quotes).aligned().prices.close.index
