"""The one abstraction: a method turns history into a distribution of the H-day return."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from dataclasses import dataclass, field, fields, replace
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from varcore.arrays import Floats, Ints
from varcore.data.prices import Prices
from varcore.errors import InputError
from varcore.methods.distributions import Predictive
from varcore.methods.options import Option, as_text
from varcore.notes import Note, as_notes, warning
from varcore.parallel import Progress

OK = "ok"
RETRIED = "retried"  # the fit succeeded from another start
FALLBACK = "fallback"  # the fit failed, and the last good parameters stand in
FAILED = "failed"  # the fit failed before any had succeeded, and starting values stand in
_TOLERATED = 0.05


@dataclass(frozen=True, eq=False)
class History:
    """What is known at each origin: origin i may read `returns[starts[i]:ends[i]]` and no more.

    Windows move forward. They overlap for one asset, but need not: a portfolio lays each origin's
    own history end to end. Row t + 1 of `prices`, where given, closes `returns[t]`.
    """

    returns: Floats
    starts: Ints
    ends: Ints
    refit_every: int = 1
    prices: Prices | None = None
    frequency: str = "daily"

    @classmethod
    def whole(cls, returns: Floats) -> Self:
        """One origin that sees every return."""
        return cls(returns, np.zeros(1, np.int64), np.full(1, len(returns), np.int64))

    def __len__(self) -> int:
        return len(self.ends)

    @property
    def sizes(self) -> Ints:
        return self.ends - self.starts

    def window(self, origin: int) -> Floats:
        return self.returns[self.starts[origin] : self.ends[origin]]

    def rows(self, rows: slice | Ints) -> Self:
        return replace(self, starts=self.starts[rows], ends=self.ends[rows])

    def at_refits(self) -> Self:
        """Each origin with the window of its latest refit: the one to estimate parameters on."""
        return self.rows(np.arange(len(self)) // self.refit_every * self.refit_every)

    def padded(self, rows: slice = slice(None)) -> Floats:
        """A window per row, oldest first, with NaN after the end of the shorter ones."""
        starts, sizes = self.starts[rows], self.sizes[rows]
        table = np.full((len(starts), sizes.max()), np.nan)
        for row, start, size in zip(table, starts, sizes, strict=True):
            row[:size] = self.returns[start : start + size]
        return table


@dataclass(frozen=True, eq=False)
class Prediction:
    """A method's answer for every origin of a History."""

    distribution: Predictive
    status: np.ndarray | None = None  # a word per origin; None when all are OK
    notes: tuple[str, ...] = ()  # bare text becomes a Note of the kind "method"


def mishap(text: str, kind: str, count: int, origins: int) -> Note:
    """Something that spoils a forecast. Over many origins, a few are no reason for a warning."""
    if count <= _TOLERATED * origins:
        return Note(text, kind)
    return warning(text, kind, "Use the pooled method", method="pooled")


@dataclass(frozen=True, eq=False)
class Fit:
    """Parameters estimated on one window, in decimal log-return units."""

    method: str
    params: pd.Series
    std_errors: pd.Series
    loglik: float
    observations: int
    notes: tuple[str, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "notes", as_notes(self.notes, "fit"))

    @property
    def aic(self) -> float:
        return 2 * len(self.params) - 2 * self.loglik

    @property
    def bic(self) -> float:
        return float(np.log(self.observations)) * len(self.params) - 2 * self.loglik


@dataclass(frozen=True)
class Card:
    """What a reader needs to choose a method. `formula` is LaTeX."""

    formula: str
    use: str
    weakness: str
    source: str


@dataclass(frozen=True)
class Method(ABC):
    """A forecasting method. Its dataclass fields are its options; `str` gives its method string."""

    name: ClassVar[str]
    title: ClassVar[str]
    card: ClassVar[Card]
    depth: ClassVar[int | None] = None  # the most returns of a window that it reads

    @abstractmethod
    def predict(self, history: History, horizon: int, progress: Progress) -> Prediction:
        """The distribution of the next `horizon` returns' sum, at every origin."""

    def fit(self, history: History, dates: pd.Index) -> Fit:
        """The parameters on the last window, whose returns fall on `dates`."""
        raise InputError(
            f"The method {self.name} has no parameters to fit. Use forecast or backtest with it, "
            "or fit a model such as garch."
        )

    def shortest_window(self, horizon: int, level: float) -> int:
        """The fewest returns that the method can work from."""
        return 2

    def unavailable(self, prices: Prices | None) -> str | None:
        """Why this data cannot support the method, if so. None stands for returns alone."""
        return None

    def reads(self, prices: Prices) -> Collection[str]:
        """Which of open, high and low it reads beside the close, so that their flags reach it."""
        return ()

    @property
    def estimates_parameters(self) -> bool:
        """Whether `fit` has an answer."""
        return type(self).fit is not Method.fit

    @property
    def worst_point(self) -> bool:
        """Whether it forecasts the lowest point along the horizon, and not the end point."""
        return False

    @classmethod
    def options(cls) -> tuple[Option, ...]:
        defaults: dict[str, Any] = {entry.name: entry.default for entry in fields(cls)}
        return tuple(
            Option(entry.name, default=defaults[entry.name], **entry.metadata)
            for entry in fields(cls)
        )

    def __str__(self) -> str:
        changed = [
            f"{entry.name}={as_text(getattr(self, entry.name))}"
            for entry in self.options()
            if getattr(self, entry.name) != entry.default
        ]
        return f"{self.name}:{','.join(changed)}" if changed else self.name
