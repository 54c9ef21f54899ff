"""What is measured, and how: the input of a report, a command and a row of the monitor."""

from dataclasses import dataclass, replace
from typing import Self

from varcore.data.prices import Prices
from varcore.limits import MAX_ROWS, check_count, check_horizon, check_level
from varcore.methods.base import Method
from varcore.methods.registry import DEFAULT_METHOD, parse_method
from varcore.parallel import Progress, no_progress
from varcore.portfolio.book import Portfolio
from varcore.presentation.formats import horizon_text, level_text
from varcore.presentation.outlook import Outlook
from varcore.presentation.scale import DEFAULT_POSITION, check_position
from varcore.presentation.windows import suitable_window, window_note
from varcore.validation.results import Backtest
from varcore.validation.rolling import backtest, forecast
from varcore.validation.subject import as_subject

EXPANDING = "expanding"
EVERY_ORIGIN = MAX_ROWS  # as a test size


@dataclass(frozen=True)
class Terms:
    """The settings as chosen, before they meet any data. They check themselves."""

    method: str = DEFAULT_METHOD
    level: float = 0.99
    horizon: int = 1
    window: int | str | None = None  # a number of returns, EXPANDING, or None to suit the data
    test_size: int = 1000
    refit_every: int = 1
    position: float = DEFAULT_POSITION  # money held in one asset; a portfolio has its own amounts

    def __post_init__(self) -> None:
        is_size = self.window is not None and str(self.window) != EXPANDING
        checked = {
            "method": str(parse_method(self.method)),
            "level": check_level(self.level),
            "horizon": check_horizon(self.horizon),
            "window": check_count("window", self.window, MAX_ROWS) if is_size else self.window,
            "test_size": check_count("test size", self.test_size, MAX_ROWS),
            "refit_every": check_count("refit interval", self.refit_every, MAX_ROWS),
            "position": check_position(self.position),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def sized(self, window: int | None, test_size: int | None) -> Self:
        """With these as the Python API means them: None is all there is."""
        window_or_all = EXPANDING if window is None else window
        size = EVERY_ORIGIN if test_size is None else test_size
        return replace(self, window=window_or_all, test_size=size)


@dataclass(frozen=True, eq=False)
class Case:
    subject: Prices | Portfolio  # prices are of one asset
    name: str
    currency: str
    terms: Terms
    window: int | None  # in effect; None expands
    notes: tuple[str, ...]  # what was adjusted to suit the data

    @classmethod
    def of(cls, subject: Prices | Portfolio, terms: Terms, name: str = "") -> Self:
        returns = len(as_subject(subject).return_dates)
        if isinstance(subject, Portfolio):
            name, currency = name or "the portfolio", subject.currency
        else:
            subject = subject.single()
            asset = subject.assets[0]
            name, currency = name or subject.title(asset), subject.currencies.get(asset, "")
        window, note = terms.window if isinstance(terms.window, int) else None, None
        if terms.window is None:
            shortest = parse_method(terms.method).shortest_window(terms.horizon, terms.level)
            window = suitable_window(returns, terms.horizon, shortest)
            note = window_note(window, returns)
        return cls(subject, name, currency, terms, window, (note,) if note else ())

    @property
    def method(self) -> Method:
        return parse_method(self.terms.method)

    @property
    def model(self) -> tuple[str, float, int, int | None]:
        """The arguments that `forecast`, `backtest` and `decompose` share."""
        return self.terms.method, self.terms.level, self.terms.horizon, self.window

    @property
    def measure(self) -> str:
        """1-day 99% VaR."""
        span = horizon_text(self.terms.horizon, self.subject.frequency)
        kind = "MaxVaR" if self.method.worst_point else "VaR"
        return f"{span} {level_text(self.terms.level)} {kind}"

    def outlook(self, progress: Progress = no_progress) -> Outlook:
        now = forecast(self.subject, *self.model, progress=progress)
        return Outlook.of(now, self.terms.position, self.currency)

    def backtest(self, progress: Progress = no_progress) -> Backtest:
        size = None if self.terms.test_size == EVERY_ORIGIN else self.terms.test_size
        return backtest(self.subject, *self.model, size, self.terms.refit_every, progress=progress)
