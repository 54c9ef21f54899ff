"""What every kind of instrument offers: the data that it needs, and its legs on that data."""

import datetime
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
import pandas as pd

from varcore.arrays import Floats, Ints
from varcore.data.wording import listed, quoted
from varcore.errors import InputError
from varcore.notes import Note
from varcore.portfolio.market.conventions import Conventions
from varcore.portfolio.market.formulas import NO_FACTOR, Formula
from varcore.portfolio.market.mapping import Mapper

Amounts = Callable[[Ints], Floats]  # from rows of the calendar, with a column for each


class Legs(NamedTuple):
    """One unit of an instrument's size, as money in its own currency.

    A leg is `on` a factor, and gains its return; on `NO_FACTOR`, and is cash; or on a `Formula`.
    `money` has a row per leg. `exposure` stands in where the legs' own would mislead.
    """

    on: Sequence[int | Formula]
    money: Amounts
    exposure: Amounts | None = None
    notes: tuple[Note, ...] = ()  # `{}` stands for the names of all of which the same is said
    in_base: bool = False  # whether the money is in the base currency already


class Series(NamedTuple):
    """A column of the prices, on the portfolio's calendar."""

    name: str
    factor: int
    levels: Floats
    step: float  # where it moves by differences, the change that counts as a return of 1; else 0
    kind: str  # levels, yields or pnl, where it moves by differences

    def held(self, times: float = 1.0) -> Legs:
        """Units of it, paid for."""
        levels, step = self.levels, self.step
        if not step:
            return Legs((self.factor,), lambda rows: times * levels[None, rows])
        return Legs(
            (self.factor, NO_FACTOR),
            lambda rows: times * np.array([np.full(len(rows), step), levels[rows]]),
        )


@dataclass(frozen=True, eq=False)
class View:
    """The market as one instrument sees it."""

    series: Sequence[Series]  # those that it names, in its own order
    mapper: Mapper | None  # of its curve
    dates: pd.Index
    periods_per_year: float
    value: float  # the portfolio's, which weights are shares of
    exchange: float  # its currency in the base, today

    @property
    def today(self) -> datetime.date:
        if not isinstance(self.dates, pd.DatetimeIndex):
            raise InputError("The data has no dates, so give its term in years.")
        return self.dates[-1].date()


class Instrument(ABC):
    """A frozen dataclass of plain values, with a `name` and a `currency`. An empty currency is
    that of its first series or of its curve, or else the base."""

    plural: ClassVar[str]  # its key in a workspace
    size_field: ClassVar[str]
    size_title: ClassVar[str]
    name: str
    currency: str

    @abstractmethod
    def legs(self, view: View) -> Legs:
        """Raises InputError, saying why, if it cannot be valued on this market."""

    @property
    def series(self) -> tuple[str, ...]:
        """The columns of the prices that it depends on."""
        return ()

    def columns_for(self, series: str) -> tuple[str, ...]:
        """The names under which to look for one of them. The last is the one to load."""
        return (series,)

    @property
    def differenced(self) -> tuple[str, ...]:
        """Those of them that it takes to move by differences."""
        return ()

    @property
    def usual_currency(self) -> str:
        """Where neither it nor its data states one."""
        return ""

    def curve_among(self, curves: Mapping[str, Conventions]) -> str | None:
        """The name of the curve that it depends on."""
        return None

    def stake(self, price: float, value: float) -> float:
        """About how much money moves with it, given its first series' price and the portfolio's
        value. It decides which quotes the calendar waits for."""
        return abs(self.held)

    @property
    def held(self) -> float:
        return getattr(self, self.size_field)

    def resized(self, size: float) -> Self:
        this: Any = self
        return replace(this, **{self.size_field: size})


def choose_curve(
    owner: str, wanted: str, basis: str, currency: str, curves: Mapping[str, Conventions]
) -> str:
    """The curve that is named, or else the one of that basis and currency."""
    names = listed(quoted(name) for name in curves if name)
    if wanted:
        if wanted not in curves:
            remedy = f"Choose from {names}." if names else "Add it, or leave the name out."
            raise InputError(f"There is no curve {quoted(wanted)} for {quoted(owner)}. {remedy}")
        return wanted
    fitting = [name for name, terms in curves.items() if terms.basis == basis]
    if currency:
        stated = [name for name in fitting if curves[name].currency == currency]
        fitting = stated or [name for name in fitting if not curves[name].currency]
    if len(fitting) == 1 or "" in fitting:
        return min(fitting)
    if fitting:
        names = listed(map(quoted, fitting))
        raise InputError(f"Several curves could value {quoted(owner)}. Name one of {names}.")
    raise InputError(
        f"There is no {basis} curve{f' in {currency}' * bool(currency)} to value {quoted(owner)}. "
        "Add one, or correct a curve's basis and currency."
    )
