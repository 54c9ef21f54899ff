"""A call or a put on a share, an index, a future or a currency."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from varcore.arrays import Floats
from varcore.data.wording import quoted
from varcore.errors import InputError
from varcore.notes import INFO, WARNING, Note
from varcore.portfolio import checks
from varcore.portfolio.instruments.base import Instrument, Legs, Series, View
from varcore.portfolio.instruments.black import implied_volatility, option_values, price_bounds
from varcore.portfolio.market.formulas import Formula, State

RIGHTS = ("call", "put")
STYLES = ("european", "american")
_RECENT = 250
_STALE = datetime.timedelta(7)
_FARTHEST_STRIKE = 20  # times the underlying, either way


@dataclass(frozen=True)
class Option(Instrument):
    """`expiry` is a date or years. `volatility`, `rate` and `dividend_yield` are in percent a
    year, the last two continuous; for a currency the yield is the foreign rate.

    `volatility` is a number, or a column that it follows. Unless it is a number, a `price` per
    unit of the underlying sets today's, on the market of `priced_on` if that is given. At an
    earlier origin the option keeps its moneyness and its time to expiry.
    """

    plural, size_field, size_title = "options", "contracts", "Contracts"

    name: str
    underlying: str
    right: str
    strike: float
    expiry: datetime.date | float
    contracts: float
    multiplier: float = 100.0
    volatility: float | str | None = None
    price: float | None = None
    priced_on: datetime.date | None = None
    rate: float = 0.0
    dividend_yield: float = 0.0
    style: str = "european"
    on_future: bool = False
    currency: str = ""
    labels: checks.Labels = ()

    def __post_init__(self) -> None:
        checks.settle(self, name=checks.named(self.name, "An option needs a name"))
        of = f"of {quoted(self.name)}"
        right, style = (str(word).strip().lower() for word in (self.right, self.style))
        right = {"c": "call", "p": "put"}.get(right, right)
        checks.require(right, RIGHTS, f"The right {of}")
        checks.require(style, STYLES, f"The style {of}")
        checks.require(str(self.on_future), ("False", "True"), f"The field on_future {of}")
        volatility, price, priced_on = self.volatility or None, self.price, self.priced_on
        if not isinstance(volatility, str) and self.volatility not in (None, ""):
            volatility = checks.finite(self.volatility, f"The volatility {of}", 0, 2000)
        checks.settle(
            self,
            underlying=checks.named(self.underlying, f"{quoted(self.name)} needs an underlying"),
            right=right,
            strike=checks.finite(self.strike, f"The strike {of}", 1e-9),
            expiry=checks.date_or_years(self.expiry, f"The expiry {of}", -checks.MAX_YEARS),
            contracts=checks.finite(self.contracts, f"The contracts {of}"),
            multiplier=checks.finite(self.multiplier, f"The multiplier {of}", 1e-9),
            volatility=volatility,
            price=None if price is None else checks.finite(price, f"The price {of}"),
            priced_on=priced_on and checks.date_of(priced_on, f"The date of the price {of}"),
            rate=checks.finite(self.rate, f"The rate {of}, in percent,", -20, 200),
            dividend_yield=checks.finite(self.dividend_yield, f"The yield {of}", -20, 200),
            style=style,
            on_future=str(self.on_future) == "True",
            currency=checks.currency_code(self.currency, quoted(self.name)),
            labels=checks.as_labels(self.labels, quoted(self.name)),
        )

    @property
    def series(self) -> tuple[str, ...]:
        follows = (self.volatility,) if isinstance(self.volatility, str) else ()
        return self.underlying, *follows

    def columns_for(self, series: str) -> tuple[str, ...]:
        return ("^VIX", series) if series.lower() == "vix" else (series,)

    def stake(self, price: float, value: float) -> float:
        return abs(self.contracts) * self.multiplier * price

    def legs(self, view: View) -> Legs:
        underlying = view.series[0]
        spots = np.maximum(np.abs(underlying.levels), 1e-9 * underlying.step)
        if not underlying.levels[-1] > 0 or underlying.kind == "yields":
            raise InputError(f"Its underlying, {quoted(underlying.name)}, has no positive price.")
        terms = self._terms(view, -1)
        terms[1] /= spots[-1]
        terms[5] = self._volatility(view)
        formula = Formula(_worth, tuple(each.factor for each in view.series), tuple(terms.tolist()))
        notes = tuple(self._notes(view, terms))
        return Legs((formula,), lambda rows: self.multiplier * spots[None, rows], notes=notes)

    def _terms(self, view: View, row: int) -> Floats:
        """As `option_values` takes them, but for the volatility."""
        years = self.expiry
        if isinstance(years, datetime.date):
            if years <= view.today:
                raise InputError(f"It expired on {years}, and the data runs to {view.today}.")
            years = (years - view.dates[row].date()).days / 365
        if years <= 0:
            raise InputError("It has expired: no time is left.")
        carry = self.rate if self.on_future else self.dividend_yield
        sign, american = 1 if self.right == "call" else -1, self.style == "american"
        return np.array([sign, self.strike, years, self.rate / 100, carry / 100, 1.0, american])

    def _volatility(self, view: View) -> float:
        """As a decimal; where it follows a column, per point of that column."""
        if isinstance(self.volatility, float):
            return self.volatility / 100
        underlying, *follows = view.series
        if follows and follows[0].levels.min() <= 0:
            raise InputError(f"Its volatility, {quoted(follows[0].name)}, is not always positive.")
        if self.price is None and follows:
            return 0.01
        if self.price is None:
            return _own_volatility(underlying) * view.periods_per_year**0.5
        row = -1
        if self.priced_on and self.priced_on < view.today:
            row = max(int(view.dates.searchsorted(pd.Timestamp(self.priced_on), "right")) - 1, 0)
        terms, spot = self._terms(view, row), underlying.levels[row]
        low, high = price_bounds(terms, spot)
        if not low * (1 - 1e-9) <= self.price < high:
            raise InputError(
                f"Its price of {self.price:,.6g} lies outside its bounds, {low:,.6g} to "
                f"{high:,.6g}, with {underlying.name} at {spot:,.6g}. Check the price, which is "
                "per unit of the underlying, and the strike and rates; or give a volatility."
            )
        level = follows[0].levels[row] if follows else 1.0
        return implied_volatility(terms, spot, self.price) / level

    def _notes(self, view: View, terms: Floats) -> Iterator[Note]:
        follows = view.series[1:]
        if not follows:
            text = "The volatility of {} stands still, so volatility risk is left out."
            yield Note(f"{text} Name a column, such as the VIX, for it to follow.", "volatility")
        if self.volatility is None and self.price is None:
            text = "With no volatility or price given for {}, the underlying's own is used"
            yield Note(f"{text}, over its last {_RECENT} returns.", "volatility")
        elif self.price is None or isinstance(self.volatility, float):
            if 0 < terms[5] * (follows[0].levels[-1] if follows else 1) < 0.015:
                text = "The volatility of {} is below 1.5%, and looks like a fraction."
                yield Note(f"{text} If 0.2 means 20%, multiply it by 100.", "units", WARNING)
        elif self.priced_on and self.priced_on > view.today + _STALE:
            text = f"The data ends on {view.today}, well before the date of the price of {{}}."
            yield Note(f"{text} Load later prices.", "volatility", WARNING)
        if not 1 / _FARTHEST_STRIKE < terms[1] < _FARTHEST_STRIKE:
            text = "The strike of {} is nowhere near the price of the underlying."
            yield Note(f"{text} Check that both are in the same unit.", "units", WARNING)
        if self.style == "american":
            text = "An American option is valued as a European one, but never below its exercise"
            yield Note(text + " value: {}.", "exercise", INFO)


def _own_volatility(underlying: Series) -> float:
    """Per period, up to its last move: a price that has stopped since is no sign of calm."""
    levels = np.trim_zeros(underlying.levels, "f")
    moves = np.diff(levels) / levels[-1] if underlying.step else np.diff(np.log(levels))
    if not len(recent := np.trim_zeros(moves, "b")[-_RECENT:]):
        raise InputError(f"{quoted(underlying.name)} has never moved, so give a volatility.")
    return float(np.sqrt(np.mean(recent**2)))


def _worth(terms: Floats, state: State) -> Floats:
    """Per unit of the underlying's price at the origin."""
    scales = state.levels[1] if len(state.levels) > 1 else np.ones(state.growth.shape[1])
    return option_values(terms, state.growth[0], scales, state.years, state.volatility)
