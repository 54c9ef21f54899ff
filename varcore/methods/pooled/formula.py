"""From the inputs to the two tails, by the coefficients in `coefficients.csv`.

    99% quantile = unit * sqrt(days * sum of w * size^2) * exp(sum of b * trait)

Each weight times the horizon never falls as the horizon grows, and runs straight between the
horizons of the file. So no input can make a longer horizon safer.
"""

import csv
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from varcore.arrays import Floats
from varcore.methods.distributions.sinh import SinhTail, TwoTailed
from varcore.methods.pooled.inputs import SIZES, TRAITS, Inputs

COEFFICIENTS_FILE = Path(__file__).with_name("coefficients.csv")
LAST_DAY = np.datetime64("2012-12-31")  # of the data that the coefficients come from
HORIZONS = (1, 3, 10, 21, 63, 252)
DATA, TAILS = ("closes", "ranges"), ("lower", "upper")
ROWS = (*SIZES, *TRAITS, "shape", "shape_by_tails")


@dataclass(frozen=True, eq=False)
class Terms:
    """The parts of one tail's 99% quantile, a row per origin."""

    base: Floats  # the unit, over the horizon
    squares: Floats  # a column per size
    exponents: Floats  # a column per trait
    shape: Floats

    @property
    def tail(self) -> SinhTail:
        multiple = np.sqrt(self.squares.sum(axis=1)) * np.exp(self.exponents.sum(axis=1))
        return SinhTail(self.base * multiple, self.shape)


def distribution(inputs: Inputs, periods: int, days: int, lean: Floats | float = 1.0) -> TwoTailed:
    """Of the next `periods` periods of `days` days each.

    Markets fall faster than they rise. `lean` is 1 for a series that is long, -1 for one that is
    short and so has its tails the other way round, and between them for a mixed book.
    """
    lower, upper = (terms(inputs, tail, periods, days).tail for tail in TAILS)
    if np.all(lean == 1):
        return TwoTailed(lower, upper)
    turned = distribution(inputs.mirrored(), periods, days)
    long = (1 + np.asarray(lean)) / 2

    def mixed(own: SinhTail, other: SinhTail) -> SinhTail:
        return SinhTail(
            long * own.at_99 + (1 - long) * other.at_99, long * own.shape + (1 - long) * other.shape
        )

    return TwoTailed(mixed(lower, turned.upper), mixed(upper, turned.lower))


def terms(inputs: Inputs, tail: str, periods: int, days: int) -> Terms:
    closes, ranges = (_at_horizon(coefficients()[data, tail], periods * days) for data in DATA)
    blend = closes + inputs.sound[:, None] * (ranges - closes)
    weights, slopes, shapes = np.split(blend, [len(SIZES), len(SIZES) + len(TRAITS)], axis=1)
    return Terms(
        inputs.unit * np.sqrt(days * moves_in(periods, inputs.activity)),
        weights * inputs.sizes**2,
        slopes * inputs.traits,
        shape_of(shapes[:, 0], shapes[:, 1], inputs.traits),
    )


def moves_in(periods: int, activity: Floats) -> Floats:
    """How many moves the horizon counts as. One period holds a whole move or none, and with tails
    like a t's of 4 degrees, its quantile goes by the fourth root of the chance of a move."""
    return np.sqrt(activity) + (periods - 1) * activity


def shape_of(usual: Floats | float, slope: Floats | float, traits: Floats) -> Floats:
    return usual * np.exp(slope * np.clip(traits[:, TRAITS.index("tails")], -1, 1))


def _at_horizon(table: Floats, days: int) -> Floats:
    """Beyond the last horizon, the coefficients stay as they are there."""
    days, knots = min(days, HORIZONS[-1]), np.array(HORIZONS)
    weights = [np.interp(days, knots, row * knots) / days for row in table[: len(SIZES)]]
    others = [np.interp(np.log(days), np.log(knots), row) for row in table[len(SIZES) :]]
    return np.array(weights + others)


@cache
def coefficients() -> dict[tuple[str, str], Floats]:
    """By data and tail: a row for each of ROWS, and a column for each of HORIZONS."""
    lines = COEFFICIENTS_FILE.read_text(encoding="utf-8").splitlines()
    rows = csv.reader((line for line in lines if not line.startswith("#")), skipinitialspace=True)
    cells = {tuple(row[:3]): row[3:] for row in rows}
    return {
        (data, tail): np.array([cells[data, tail, name] for name in ROWS], dtype=np.float64)
        for data in DATA
        for tail in TAILS
    }
