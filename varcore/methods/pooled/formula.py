"""From the inputs to the two tails, by the coefficients in `coefficients.csv`.

    99% quantile = unit * sqrt(days * sum of w * size^2) * exp(sum of b * trait)

That holds at the horizons of the file. Between them the quantile follows a power of the horizon,
and beyond the last, its square root.
"""

import csv
from dataclasses import replace
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np

from varcore.arrays import Floats
from varcore.methods.distributions.sinh import SinhTail, TwoTailed
from varcore.methods.pooled.inputs import SIZES, TRAITS, Inputs

COEFFICIENTS_FILE = Path(__file__).with_name("coefficients.csv")
LAST_DAY = np.datetime64("2012-12-31")  # of the data that the coefficients come from
HORIZONS = (1, 3, 10, 21, 63, 252)
DATA, TAILS = ("closes", "ranges"), ("lower", "upper")
ROWS = (*SIZES, *TRAITS, "shape", "shape_by_tails", "far_shape", "far_by_tails")

_FATTEST = 1.0
_LEAST_GROWTH = 0.1  # as a power of the horizon
_SHAPE_EFFECT = 1.5  # the most that a change of shape moves the log of any VaR or ES


def distribution(inputs: Inputs, periods: int, days: int, lean: Floats | float = 1.0) -> TwoTailed:
    """Of the next `periods` periods of `days` days each.

    Markets fall faster than they rise. `lean` is 1 for a series that is long, -1 for one that is
    short and so has its tails the other way round, and between them for a mixed book.
    """
    lower, upper = (_tail(inputs, tail, periods * days, days) for tail in TAILS)
    if np.all(lean == 1):
        return TwoTailed(lower, upper)
    turned = distribution(inputs.mirrored(), periods, days)
    long = (1 + np.asarray(lean)) / 2

    def mixed(own: SinhTail, other: SinhTail) -> SinhTail:
        return SinhTail(*(long * _parts(own) + (1 - long) * _parts(other)))

    return TwoTailed(mixed(lower, turned.upper), mixed(upper, turned.lower))


def _tail(inputs: Inputs, tail: str, horizon: int, days: int) -> SinhTail:
    near = _at_column(inputs, tail, 0, days)
    for column, (start, end) in enumerate(pairwise(HORIZONS), 1):
        if horizon <= start:
            return near
        far = _at_column(inputs, tail, column, days)
        # Whatever the inputs, no level may look safer at a longer horizon.
        shapes, changes = _parts(near)[1:], (_parts(far) - _parts(near))[1:]
        room = np.exp(_SHAPE_EFFECT * np.abs(changes).max(axis=0))
        at_99 = np.maximum(far.at_99, near.at_99 * room * (end / start) ** _LEAST_GROWTH)
        way = min(np.log(horizon / start) / np.log(end / start), 1.0)
        near = SinhTail(near.at_99 ** (1 - way) * at_99**way, *(shapes + way * changes))
    return replace(near, at_99=near.at_99 * np.sqrt(max(horizon / HORIZONS[-1], 1)))


def _parts(tail: SinhTail) -> Floats:
    return np.array([tail.at_99, tail.shape, tail.far_shape])


def _at_column(inputs: Inputs, tail: str, column: int, days: int) -> SinhTail:
    closes, ranges = (coefficients()[data, tail][:, column] for data in DATA)
    blend = closes + inputs.sound[:, None] * (ranges - closes)
    weights, slopes, shapes = np.split(blend, [len(SIZES), len(SIZES) + len(TRAITS)], axis=1)
    periods = max(HORIZONS[column] / days, 1)
    span = HORIZONS[column] * moves_in(periods, inputs.activity) / periods
    multiple = np.sqrt(span * (weights * inputs.sizes**2).sum(axis=1))
    at_99 = inputs.unit * multiple * np.exp((slopes * inputs.traits).sum(axis=1))
    near, far = (
        shape_of(usual, slope, inputs.traits) for usual, slope in shapes.T.reshape(2, 2, -1)
    )
    return SinhTail(at_99, near, far)


def moves_in(periods: float, activity: Floats) -> Floats:
    """How many moves the horizon counts as. One period holds a whole move or none, and with tails
    like a t's of 4 degrees, its quantile goes by the fourth root of the chance of a move."""
    return np.sqrt(activity) + (periods - 1) * activity


def shape_of(usual: Floats | float, slope: Floats | float, traits: Floats) -> Floats:
    tails = np.clip(traits[:, TRAITS.index("tails")], -1, 1)
    return np.minimum(usual * np.exp(slope * tails), _FATTEST)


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
