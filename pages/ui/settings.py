"""The sidebar's choices applied to the visitor's data: all that a page needs to call the engine."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Self

from pages.ui.choices import EXPANDING, Choices
from varcore.data.prices import Prices
from varcore.methods.base import Method
from varcore.methods.registry import parse_method
from varcore.presentation.windows import suitable_window, window_note
from varcore.validation.subject import Subject


@dataclass(frozen=True, eq=False)
class Holding:
    """What is measured: one asset, or the portfolio."""

    subject: Subject
    prices: Prices | None  # the one asset's; None for the portfolio
    digest: str
    name: str  # the user's text: escape it
    currency: str  # an ISO code, or empty where unknown


@dataclass(frozen=True, eq=False)
class Settings(Holding):
    position: float  # money held in the one asset; a portfolio has its own amounts
    method: Method
    level: float
    horizon: int
    window: int | None  # None: expanding
    test_size: int
    refit_every: int
    notes: tuple[str, ...]  # what was adjusted to suit the data

    @classmethod
    def of(cls, holding: Holding, choices: Choices) -> Self:
        method, returns = parse_method(choices.method), len(holding.subject.return_dates)
        window, note = None, None
        if choices.window is None:
            shortest = method.shortest_window(choices.horizon, choices.level)
            window = suitable_window(returns, choices.horizon, shortest)
            note = window_note(window, returns)
        elif choices.window != EXPANDING:
            window = int(choices.window)
        return cls(
            **vars(holding),
            position=choices.position,
            method=method,
            level=choices.level,
            horizon=choices.horizon,
            window=window,
            test_size=choices.test_size,
            refit_every=choices.refit_every,
            notes=(note,) if note else (),
        )

    @property
    def key(self) -> tuple[Hashable, ...]:
        """All that a backtest depends on, for a cache key."""
        rolling = self.window, self.test_size, self.refit_every
        return self.digest, str(self.method), self.level, self.horizon, *rolling

    @property
    def frequency(self) -> str:
        return self.subject.frequency

    @property
    def returns(self) -> int:
        return len(self.subject.return_dates)

    @property
    def shortest_window(self) -> int:
        return self.method.shortest_window(self.horizon, self.level)
