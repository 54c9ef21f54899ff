"""A case on its loaded data, ready to run."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

from varcore.cases.case import EVERY_ORIGIN, Case
from varcore.cases.windows import suitable_window, window_note
from varcore.data.prices import Prices
from varcore.forecasting.results import Backtest, Forecast
from varcore.forecasting.rolling import backtest, forecast
from varcore.forecasting.short import Short
from varcore.forecasting.subject import Subject, as_subject
from varcore.methods.base import Method
from varcore.methods.registry import parse_method
from varcore.notes import Note, as_notes
from varcore.parallel import Progress, no_progress

if TYPE_CHECKING:
    from varcore.portfolio.portfolio import Portfolio


@dataclass(frozen=True, eq=False)
class Job:
    case: Case
    subject: "Prices | Short | Portfolio"  # prices are of one asset
    name: str  # the user's text: escape it
    currency: str  # an ISO code, or empty where unknown
    returns: int
    window: int | None  # in effect; None expands
    notes: tuple[Note, ...]  # what was adjusted to suit the data

    @classmethod
    def of(cls, subject: "Prices | Short | Portfolio", case: Case, name: str = "") -> Self:
        if isinstance(subject, Short):
            subject, case = subject.prices, replace(case, position=-abs(case.position))
        if isinstance(subject, Prices):
            subject = subject.single()
            asset = subject.assets[0]
            name, currency = name or subject.title(asset), subject.currencies.get(asset, "")
            if case.moves or subject.moves:
                from varcore.portfolio.single import Single  # not on the way to the first chart

                sizes = case.position, case.quantity, case.duration
                subject = Single.sized(subject, case.moves, *sizes)
            elif case.position < 0:
                subject = Short(subject)
        else:
            name, currency = name or "the portfolio", subject.currency
        returns = len(as_subject(subject).return_dates)
        window, note = case.window if isinstance(case.window, int) else None, None
        if case.window is None:
            shortest = parse_method(case.method).shortest_window(case.horizon, case.level)
            window = suitable_window(returns, case.horizon, shortest)
            note = window_note(window, returns)
        return cls(case, subject, name, currency, returns, window, as_notes([note], "window"))

    def but(self, **settings: Any) -> Self:
        """With other settings, on the same window."""
        return replace(self, case=replace(self.case, **settings))

    @cached_property
    def method(self) -> Method:
        return parse_method(self.case.method)

    @cached_property
    def _measured(self) -> Subject:
        return as_subject(self.subject)

    @property
    def prices(self) -> Prices | None:
        """None for a portfolio."""
        if isinstance(self.subject, Short):
            return self.subject.prices
        return (
            self.subject
            if isinstance(self.subject, Prices)
            else getattr(self.subject, "series", None)
        )

    @property
    def moves(self) -> str:
        """levels, yields or pnl, for one series that moves by differences."""
        return "".join(self.prices.moves.values()) if self.prices else ""

    @property
    def short(self) -> bool:
        return isinstance(self.subject, Short)

    @property
    def held(self) -> str:
        """The name, and the side if it is the unusual one."""
        return f"a short position in {self.name}" if self.short else self.name

    @property
    def frequency(self) -> str:
        return self.subject.frequency

    @property
    def shortest_window(self) -> int:
        return self.method.shortest_window(self.case.horizon, self.case.level)

    @property
    def model(self) -> tuple[str, float, int, int | None]:
        """The arguments that `forecast`, `backtest` and `decompose` share."""
        return self.case.method, self.case.level, self.case.horizon, self.window

    @property
    def key(self) -> tuple[Hashable, ...]:
        """All that its results depend on, for a cache key."""
        return self.subject.digest, self.window, *self.case.settings.values()

    def unavailable(self, method: Method) -> str | None:
        return self._measured.unavailable(method)

    def forecast(self, progress: Progress = no_progress) -> Forecast:
        return forecast(self.subject, *self.model, progress=progress)

    def backtest(self, progress: Progress = no_progress) -> Backtest:
        size = None if self.case.test_size == EVERY_ORIGIN else self.case.test_size
        return backtest(self.subject, *self.model, size, self.case.refit_every, progress=progress)
