"""Cash-flow mapping: each payment is discounted, then split between the vertices round it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from varcore.arrays import Floats, Ints
from varcore.data.wording import day, quoted
from varcore.errors import InputError
from varcore.portfolio.holdings import MAX_YEARS, Bond, Conventions
from varcore.portfolio.market.curve import Curve, log_discount
from varcore.portfolio.market.daycount import years_between

VARIANCE_WINDOW = 250


@dataclass(frozen=True, eq=False)
class Mapper:
    curve: Curve
    conventions: Conventions
    dates: pd.DatetimeIndex  # the portfolio's calendar, which `rows` count in

    def check(self, bond: Bond) -> None:
        if isinstance(bond.maturity, float):
            return
        today = self.dates[-1]
        if not today.date() < bond.maturity <= (today + pd.DateOffset(years=MAX_YEARS)).date():
            raise InputError(
                f"{quoted(bond.name)} matures on {bond.maturity}, and the portfolio is valued on "
                f"{day(today)}. Give a maturity in the {MAX_YEARS} years after that, or remove it."
            )

    def payments(self, bond: Bond, rows: Ints) -> tuple[Floats, Floats]:
        """Years to each payment and its size per unit of face value, a row per origin."""
        if isinstance(bond.maturity, float):
            count = int(np.ceil(round(bond.maturity * bond.coupons_per_year, 9)))
            back = np.arange(count if bond.coupon else 1) / bond.coupons_per_year
            years = np.tile(bond.maturity - back, (len(rows), 1))
            due = np.ones(years.shape, dtype=bool)
        else:
            origins = self.dates[rows]
            days = _payment_days(bond, origins.min())
            years = years_between(origins, days, self.conventions.day_count)
            due = days.to_numpy() > origins.to_numpy()[:, None]
        sizes = np.full(years.shape[1], self._coupon(bond))
        sizes[0] += 1
        return np.maximum(years, 0), sizes * due

    def mapped(self, bond: Bond, rows: Ints) -> Floats:
        """Present value per unit of face value: a row per origin; cash, then each vertex.

        Outside the curve a payment goes to the nearest vertex, scaled to keep its duration, and
        cash makes up the rest of its value.
        """
        years, sizes = self.payments(bond, rows)
        terms, origin = self.curve.terms, np.arange(len(rows))[:, None]
        later = np.minimum(np.searchsorted(terms, years), len(terms) - 1)
        earlier = np.where(years > terms[-1], -1, later - 1)  # -1 is cash, at a term of zero
        inside = earlier >= 0
        share = (terms[later] - years) / (terms[later] - np.where(inside, terms[earlier], 0))
        rates = self._rates[rows]
        rate = _blend(np.where(inside, share, 0), rates[origin, earlier], rates[origin, later])
        values = sizes * np.exp(log_discount(rate, years, self.conventions.compounding))
        if self.conventions.mapping == "variance":
            deviation, with_previous = self._moments(rows)
            pair = deviation[origin, earlier], deviation[origin, later]
            matched = variance_share(share, *pair, with_previous[origin, later])
            share = np.where(inside, matched, share)
        table = np.zeros((len(rows), len(terms) + 1))
        np.add.at(table, (origin, earlier + 1), values * share)
        np.add.at(table, (origin, later + 1), values * (1 - share))
        return table

    def _coupon(self, bond: Bond) -> float:
        if self.conventions.day_count == "business/252":
            # Brazil quotes an effective annual coupon: 10% pays 4.88% each half year.
            return (1 + bond.coupon / 100) ** (1 / bond.coupons_per_year) - 1
        return bond.coupon / 100 / bond.coupons_per_year

    @cached_property
    def _rates(self) -> Floats:
        return self.curve.rates.loc[self.dates].to_numpy()

    @cached_property
    def _running_sums(self) -> Floats:
        levels = self.curve.levels.loc[self.dates].to_numpy()
        returns = np.expm1(np.diff(levels, axis=0, prepend=levels[:1]))
        return np.cumsum([returns, returns**2, returns * np.roll(returns, 1, axis=1)], axis=1)

    def _moments(self, rows: Ints) -> tuple[Floats, Floats]:
        """Each vertex's price volatility, and its covariance with the one before it."""
        first = np.maximum(rows - VARIANCE_WINDOW, 0)
        sums = self._running_sums[:, rows] - self._running_sums[:, first]
        mean, square, product = sums / np.maximum(rows - first, 1)[:, None]
        return np.sqrt(np.maximum(square - mean**2, 0)), product - mean * np.roll(mean, 1, axis=1)


def variance_share(by_duration: Floats, first: Floats, second: Floats, cov: Floats) -> Floats:
    """The share on the earlier vertex that gives the pair the interpolated volatility.

    Of two such shares it is the one nearer the duration share, which stands in if there is none.
    """
    a, half_b = first**2 + second**2 - 2 * cov, cov - second**2
    c = second**2 - _blend(by_duration, first, second) ** 2
    with np.errstate(divide="ignore", invalid="ignore"):
        root = np.sqrt(np.maximum(half_b**2 - a * c, 0))
        shares = np.array([(-half_b - root) / a, (-half_b + root) / a])
    valid = (np.abs(shares - 0.5) <= 0.5 + 1e-9) & (a > 1e-12 * second**2)
    distance = np.where(valid, np.abs(shares - by_duration), np.inf)
    nearest = np.where(distance[0] <= distance[1], shares[0], shares[1])
    return np.where(valid.any(axis=0), np.clip(nearest, 0, 1), by_duration)


def _blend(share: Floats, first: Floats, second: Floats) -> Floats:
    return share * first + (1 - share) * second


def _payment_days(bond: Bond, since: pd.Timestamp) -> pd.DatetimeIndex:
    """The maturity, then the coupon dates back to `since`."""
    last, step = pd.Timestamp(bond.maturity), 12 // bond.coupons_per_year
    count = (12 * (last.year - since.year + 1)) // step + 1 if bond.coupon else 1
    months = last.to_datetime64().astype("datetime64[M]") - step * np.arange(count)
    month_ends = (months + 1).astype("datetime64[D]") - 1
    wanted = months.astype("datetime64[D]") + (30 if last.is_month_end else last.day - 1)
    return pd.DatetimeIndex(np.minimum(wanted, month_ends))
