"""Prices: what every source becomes."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from varcore.errors import InputError


@dataclass(frozen=True, eq=False)
class Prices:
    """Ascending dates and a column per asset, with NaN where an asset has no quote."""

    close: pd.DataFrame
    open: pd.DataFrame | None = None
    high: pd.DataFrame | None = None
    low: pd.DataFrame | None = None
    intraday: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # open, high, low, close
    frequency: str = "daily"  # or "seven-day", "weekly", "monthly"
    currencies: Mapping[str, str] = field(default_factory=dict)  # ISO codes, where known
    notes: tuple[str, ...] = ()

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(pd.util.hash_pandas_object(self.close).to_numpy().data).hexdigest()

    def select(self, *assets: str) -> Self:
        """Those assets, on the dates on which at least one of them has a quote."""
        return self._cut(self.close[list(assets)].dropna(how="all"))

    def between(self, start: Any = None, end: Any = None) -> Self:
        return self._cut(self.close.loc[start:end])

    def single(self) -> Self:
        """Itself without unquoted dates, or a refusal if it holds several assets."""
        if self.close.shape[1] != 1:
            raise InputError("The data holds several assets. Choose one with select.")
        return self.select(self.close.columns[0])

    def log_returns(self) -> pd.Series:
        """One asset's returns, each dated at its end: one fewer than `single().close` has rows."""
        return np.log(self.single().close.iloc[:, 0]).diff().iloc[1:]

    def _cut(self, close: pd.DataFrame) -> Self:
        frames = {name: getattr(self, name) for name in ("open", "high", "low")}
        cut = {name: f.reindex_like(close) for name, f in frames.items() if f is not None}
        return replace(self, close=close, **cut)
