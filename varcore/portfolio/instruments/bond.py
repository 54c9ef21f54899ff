"""A cash flow or a bond: fixed, floating or linked to inflation."""

import datetime
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from varcore.arrays import Bools, Floats, Ints
from varcore.data.wording import quoted
from varcore.errors import InputError
from varcore.notes import WARNING, Note
from varcore.portfolio import checks
from varcore.portfolio.instruments.base import Instrument, Legs, View, choose_curve
from varcore.portfolio.market.conventions import Conventions
from varcore.portfolio.market.daycount import years_between
from varcore.portfolio.market.formulas import NO_FACTOR
from varcore.portfolio.market.mapping import Mapper

COUPONS_PER_YEAR = (1, 2, 4, 12)
_TITLE = 1000.0  # the face value of one of Brazil's


class _Kind(NamedTuple):
    basis: str  # of the curve that values it
    coupon: float = 0.0  # where none is given
    decimals: int = 0  # at which Brazil's Treasury cuts the price of 1 of face value


KINDS = {
    "fixed": _Kind("nominal"),
    "floating": _Kind("nominal"),
    "linked": _Kind("real"),
    "LTN": _Kind("nominal", 0, 9),
    "NTN-F": _Kind("nominal", 10, 9),
    "NTN-B": _Kind("real", 6, 6),
    "LFT": _Kind("spread", 0, 6),
}


@dataclass(frozen=True)
class Bond(Instrument):
    """`amount` is paid at `maturity`: a date, or a number of years that stays the same at every
    origin. `coupon` is in percent a year; without one, a fixed bond is a single cash flow.

    A floating bond pays `coupon` on its next date, or the curve's rate if none is given, and from
    then on the curve's rate and `spread`. `index` is a linked bond's index ratio, or the VNA of an
    NTN-B or LFT. An LFT's `spread` is its yield over the Selic rate, where no curve gives that.
    """

    plural, size_field, size_title = "bonds", "amount", "Face value"

    name: str
    amount: float
    maturity: datetime.date | float
    coupon: float = 0.0
    coupons_per_year: int = 2
    kind: str = "fixed"
    index: float = 1.0
    spread: float = 0.0
    curve: str = ""
    currency: str = ""
    labels: checks.Labels = ()

    def __post_init__(self) -> None:
        checks.settle(self, name=checks.named(self.name, "A bond or cash flow needs a name"))
        owner = quoted(self.name)
        kind = {name.lower(): name for name in KINDS}.get(str(self.kind).lower(), self.kind)
        checks.require(self.coupons_per_year, COUPONS_PER_YEAR, f"The coupons a year of {owner}")
        checks.require(kind, KINDS, f"The kind of {owner}")
        has_vna = kind in ("NTN-B", "LFT")
        index = (
            (f"The index of {owner}, its VNA,", 500) if has_vna else (f"The index of {owner}", 0)
        )
        checks.settle(
            self,
            amount=checks.finite(self.amount, f"The amount of {owner}"),
            maturity=checks.date_or_years(self.maturity, f"The maturity of {owner}"),
            coupon=checks.finite(self.coupon, f"The coupon of {owner}, in percent,", 0, 100),
            coupons_per_year=int(self.coupons_per_year),
            kind=kind,
            index=checks.finite(self.index, *index, 1e6) if has_vna or self.index != 1 else 1.0,
            spread=checks.finite(self.spread, f"The spread of {owner}, in percent,", -20, 100),
            curve=self.curve and checks.named(self.curve, f"The curve of {owner} needs a name"),
            currency=checks.currency_code(self.currency, owner),
            labels=checks.as_labels(self.labels, owner),
        )
        if self.spread and kind not in ("floating", "LFT"):
            raise InputError(f"{owner} has a spread, which only a floating bond or an LFT takes.")

    @property
    def usual_currency(self) -> str:
        return "BRL" if KINDS[self.kind].decimals else ""

    def curve_among(self, curves: Mapping[str, Conventions]) -> str | None:
        basis = KINDS[self.kind].basis
        if basis == "spread" and not self.curve and all(c.basis != basis for c in curves.values()):
            return None
        return choose_curve(
            self.name, self.curve, basis, self.currency or self.usual_currency, curves
        )

    def legs(self, view: View) -> Legs:
        mapper, decimals = view.mapper, KINDS[self.kind].decimals
        if self.has_matured(view.dates[-1]):
            text = f"Left out: {{}}, repaid by {view.today}. Remove it, or correct its maturity."
            notes = (Note(text, "left out", WARNING),)
            return Legs((NO_FACTOR,), lambda rows: np.zeros((1, len(rows))), notes=notes)
        self._check(view)
        principal = self.index / _TITLE if self.kind in ("NTN-B", "LFT") else self.index

        def money(rows: Ints) -> Floats:
            years, sizes = self._payments(view, rows)
            if mapper is None:
                legs = (1 + self.spread / 100) ** -years.T
            elif self.kind == "floating":
                legs = mapper.mapped(years, self._floating(years, sizes > 0, mapper, rows), rows)
            else:
                legs = mapper.mapped(years, sizes, rows)
            if decimals:
                price = legs.sum(axis=0)
                legs *= np.floor(np.round(price * 10**decimals, 4)) / 10**decimals / price
            return principal * legs

        on = (NO_FACTOR, *(mapper.factors.tolist() if mapper else ()))
        return Legs(on, money, notes=tuple(self._notes(view)))

    def has_matured(self, by: object) -> bool:
        if isinstance(self.maturity, float) or not isinstance(by, pd.Timestamp):
            return False
        return self.maturity <= by.date()

    def refusal(self, today: datetime.date) -> InputError:
        return InputError(
            f"{quoted(self.name)} matures on {self.maturity}, and the portfolio is valued on "
            f"{today}. Give a maturity in the {checks.MAX_YEARS} years after that, or remove it."
        )

    def _check(self, view: View) -> None:
        brazilian = view.mapper is None or view.mapper.curve.conventions.is_brazilian
        if KINDS[self.kind].decimals and not brazilian:
            raise InputError(
                f"{quoted(self.name)} is an {self.kind}, so its curve needs "
                "`day_count=business/252` and `compounding=annual`."
            )
        if isinstance(self.maturity, float):
            return
        last = (pd.Timestamp(view.today) + pd.DateOffset(years=checks.MAX_YEARS)).date()
        if self.maturity > last:
            raise self.refusal(view.today)

    def _payments(self, view: View, rows: Ints) -> tuple[Floats, Floats]:
        """Years to each payment, the last first, and its size per unit of face value."""
        day_count = view.mapper.curve.conventions.day_count if view.mapper else "business/252"
        rate = 0.0 if self.kind in ("LTN", "LFT") else self.coupon or KINDS[self.kind].coupon
        coupon = _each_period(rate, self.coupons_per_year, day_count)
        if KINDS[self.kind].decimals:
            coupon = round(coupon, 8)
        if self.kind == "floating":
            coupon = 1.0  # it marks the dates that are still to come
        if isinstance(self.maturity, float):
            count = int(np.ceil(round(self.maturity * self.coupons_per_year, 9))) if coupon else 1
            years = np.tile(
                self.maturity - np.arange(count) / self.coupons_per_year, (len(rows), 1)
            )
            due = np.ones(years.shape, dtype=bool)
        else:
            origins, step = view.dates[rows], 12 // self.coupons_per_year if coupon else 0
            days = _payment_days(pd.Timestamp(self.maturity), step, origins.min())
            years = years_between(origins, days, day_count)
            due = days.to_numpy() > origins.to_numpy()[:, None]
        sizes = np.full(years.shape[1], coupon)
        sizes[0] += 1
        return np.maximum(years, 0), sizes * due

    def _floating(self, years: Floats, due: Bools, mapper: Mapper, rows: Ints) -> Floats:
        """It is worth par when its rate is next set, so only the spread lies beyond that date."""
        per_year, day_count = self.coupons_per_year, mapper.curve.conventions.day_count
        spread = _each_period(self.spread, per_year, day_count)
        sizes, next_one = spread * due, (np.arange(len(rows)), due.sum(axis=1) - 1)
        if self.coupon:
            sizes[next_one] = 1 + _each_period(self.coupon, per_year, day_count)
        else:
            sizes[next_one] += (
                1 / mapper.discounts(np.full((len(rows), 1), 1 / per_year), rows)[:, 0]
            )
        return np.asarray(sizes, np.float64)

    def _notes(self, view: View) -> Iterator[Note]:
        if view.mapper is None:
            text = "With no curve of spreads, {} follows the Selic rate and has no market risk."
            yield Note(text, "curve")
            return
        years = self.maturity
        if not isinstance(years, float):
            day_count = view.mapper.curve.conventions.day_count
            years = years_between(view.dates[-1:], pd.DatetimeIndex([years]), day_count).item()
        if years > view.mapper.curve.terms[-1]:
            text = "The curve ends before the last payment of {}."
            yield Note(f"{text} Its longest yield is used from there on.", "curve")


def _each_period(percent: float, per_year: int, day_count: str) -> float:
    if day_count == "business/252":
        # Brazil quotes an effective annual coupon: 10% pays 4.88% each half year.
        return (1 + percent / 100) ** (1 / per_year) - 1
    return percent / 100 / per_year


def _payment_days(last: pd.Timestamp, step: int, since: pd.Timestamp) -> pd.DatetimeIndex:
    """The maturity, then every `step` months back to `since`."""
    count = (12 * (last.year - since.year + 1)) // step + 1 if step else 1
    month, day = np.timedelta64(1, "M"), np.timedelta64(1, "D")
    months = last.to_datetime64().astype("datetime64[M]") - step * np.arange(count) * month
    month_ends = (months + month).astype("datetime64[D]") - day
    wanted = months.astype("datetime64[D]") + (30 if last.is_month_end else last.day - 1) * day
    return pd.DatetimeIndex(np.minimum(wanted, month_ends))
