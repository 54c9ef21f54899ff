"""What every way of applying a method to a portfolio offers."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from varcore.arrays import Floats
from varcore.forecasting.subject import Windows
from varcore.methods.base import FAILED, FALLBACK, OK, RETRIED, Prediction
from varcore.parallel import Progress
from varcore.portfolio.approaches.books import Books
from varcore.portfolio.market.history import Market

_FROM_BEST = np.array([OK, RETRIED, FALLBACK, FAILED])


class Gauge(Protocol):
    """One window's model, ready to measure any exposures at one level."""

    @property
    def notes(self) -> tuple[str, ...]: ...

    def risk(self, books: Books, progress: Progress) -> Floats:
        """VaR and ES, as two rows, of each book."""

    def slopes(self, exposures: Floats, risk: Floats, progress: Progress) -> Floats:
        """VaR and ES per unit of money in each leg, as two rows. Times the exposures, they
        add up to `risk`, which is those exposures' own."""


@dataclass(frozen=True, eq=False)
class Approach(ABC):
    market: Market
    windows: Windows
    horizon: int = field(default=1, kw_only=True)

    @abstractmethod
    def predict(self, exposures: Floats, progress: Progress) -> Prediction:
        """The distribution of the P&L in money, given a row of exposures per origin."""

    @abstractmethod
    def gauge(self, p: float, progress: Progress) -> Gauge:
        """For the only window, and the tail probability p."""

    @property
    def rows(self) -> slice:
        """The returns of the last window."""
        return slice(self.windows.starts[-1], self.windows.ends[-1])


def worst_status(statuses: Iterable[np.ndarray | None]) -> np.ndarray | None:
    """At each origin, of several fits."""
    known = [status for status in statuses if status is not None]
    if not known:
        return None
    return _FROM_BEST[(np.array(known)[..., None] == _FROM_BEST).argmax(axis=-1).max(axis=0)]
