"""Par yields to zero rates, and the discounting that both share."""

import numpy as np

from varcore.arrays import Floats
from varcore.errors import InputError


def log_discount(rates: Floats, years: Floats, compounding: str) -> Floats:
    if compounding == "continuous":
        return -rates * years
    times = 2 if compounding == "semiannual" else 1
    return -times * years * np.log1p(rates / times)


def interpolated(values: Floats, terms: Floats, wanted: Floats) -> Floats:
    """Each row at other terms: linear in the term, and flat beyond the ends."""
    position = np.interp(wanted, terms, np.arange(len(terms)))
    below = position.astype(np.int64)
    low, high = values[:, below], values[:, np.minimum(below + 1, len(terms) - 1)]
    return low + (position - below) * (high - low)


def bootstrap(par: Floats, terms: Floats, per_year: int, compounding: str) -> tuple[Floats, Floats]:
    """Terms, and a row of zero rates on them for each row of par yields.

    Par yields c are interpolated to every coupon date, where a par bond is worth 1:
    D(n) = (1 - c(n) / f * the sum of the earlier D) / (1 + c(n) / f). A bill, which matures before
    the first coupon, already quotes a zero rate.
    """
    grid = np.arange(1, np.ceil(round(terms[-1] * per_year, 9)) + 1) / per_year
    coupons = interpolated(par, terms, grid) / per_year
    discounts, annuity = np.empty_like(coupons), np.zeros(len(par))
    for step in range(len(grid)):
        discounts[:, step] = (1 - coupons[:, step] * annuity) / (1 + coupons[:, step])
        annuity += discounts[:, step]
    if (discounts <= 0).any():
        raise InputError(
            "The yields rise too steeply to be par yields: a long payment would be worth nothing. "
            "Check the longest terms, or take them as zero rates with `yields=zero`."
        )
    bills = terms < grid[0]
    short = per_year * np.log1p(par[:, bills] / per_year)
    continuous = np.hstack([short, -np.log(discounts) / grid])
    times = 2 if compounding == "semiannual" else 1
    rates = continuous if compounding == "continuous" else times * np.expm1(continuous / times)
    return np.concatenate([terms[bills], grid]), rates
