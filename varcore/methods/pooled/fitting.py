"""The coefficients of one tail, by quantile regression on many series at once."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from varcore.arrays import Floats
from varcore.methods.distributions.sinh import SinhTail
from varcore.methods.pooled.formula import HORIZONS, moves_in, shape_of
from varcore.methods.pooled.inputs import SIZES, TRAITS, Inputs

# A fitted tail is too thin for the years after its data, the more so the fewer separate outcomes
# it had. So by the tail's sign and the horizon, the 99% quantile aims at this share of 1%.
_MARGINS = {-1: (0.9, 0.88, 0.85, 0.85, 0.85, 0.85), 1: (0.98, 0.85, 0.72, 0.72, 0.72, 0.72)}
_FAR_MARGIN = 0.65  # the same, for the levels beyond 99%
# Limits on the shapes: sums of many returns tend to the normal, whatever one crisis says.
_THINNEST, _FATTEST_NEAR, _FATTEST = 0.3, 0.65, (0.9, 0.85, 0.75, 0.6, 0.5, 0.35)
_WIDTH_LEVELS = np.array([0.01, 0.005, 0.025])
_NEAR_LEVELS, _FAR_LEVELS = (0.025, 0.05, 0.1, 0.2), (0.0005, 0.001, 0.0025)
_ROUNDED = 0.05  # the loss's corner, in logs
_TRAIT_RIDGE, _SIZE_RIDGE = 0.001, 0.0001  # times the horizon, and its square
_LEAST_UNIT = 0.3  # its weight: no lull takes the figure to zero
_LEAST_GROWTH = 0.4  # each weight times the horizon grows by at least this power of the horizon


@dataclass(frozen=True, eq=False)
class Sample:
    inputs: Inputs
    outcomes: Floats  # a column for each of HORIZONS; NaN where it is not known


def fit_tail(sample: Sample, sign: int) -> Floats:
    """A row per coefficient and a column per horizon, for the tail of this sign."""
    columns, least = [], np.zeros(len(SIZES))
    floors = np.where(np.array(SIZES) == "unit", _LEAST_UNIT, 0.0)
    steps = zip(HORIZONS, sample.outcomes.T, _MARGINS[sign], _FATTEST, strict=True)
    for horizon, outcomes, margin, fattest in steps:
        known, inputs = np.isfinite(outcomes), sample.inputs
        base = inputs.unit * np.sqrt(moves_in(horizon, inputs.activity))
        multiples = (sign * outcomes / base)[known]
        squares, traits = inputs.sizes[known] ** 2, inputs.traits[known]
        lowest = np.maximum(least / horizon ** (1 - _LEAST_GROWTH), floors)
        weights, slopes = _fit_width(multiples, squares, traits, lowest, horizon, margin)
        widths = np.sqrt(squares @ weights) * np.exp(traits @ slopes)
        near = _fit_shape(
            multiples / widths, traits, _NEAR_LEVELS, 1.0, min(fattest, _FATTEST_NEAR)
        )
        far = _fit_shape(multiples / widths, traits, _FAR_LEVELS, _FAR_MARGIN, fattest)
        columns.append([*weights, *slopes, *near, *far])
        least = weights * horizon ** (1 - _LEAST_GROWTH)
    return np.array(columns).T


def _fit_width(
    multiples: Floats, squares: Floats, traits: Floats, lowest: Floats, horizon: int, margin: float
) -> tuple[Floats, Floats]:
    """Minimise p ln(q) + max(ln(outcome / q), 0), which is least at the true quantile q and gives
    calm and wild days the same say. Neighbouring levels help, each with an offset of its own."""
    far = multiples > 0.5  # the rest are never near a quantile
    logs, count = np.log(multiples[far]), len(multiples)
    p, say = margin * _WIDTH_LEVELS, 1 / np.sqrt(_WIDTH_LEVELS) * 10 / 3
    cuts, scale = [len(SIZES), len(SIZES) + len(TRAITS)], 10.0  # the weights add up to about 10
    spreads = np.minimum(squares, 25).var(axis=0)
    ridge = horizon * np.r_[_SIZE_RIDGE * horizon * spreads, [_TRAIT_RIDGE] * len(TRAITS), 0, 0]

    def loss(theta: Floats) -> tuple[float, Floats]:
        weights, slopes, offsets = np.split(theta, cuts)
        offsets = np.append(0.0, offsets)
        total = scale * squares @ weights
        index = np.log(total) / 2 + traits @ slopes
        beyond = logs - index[far] - offsets[:, None]
        root = np.hypot(beyond, _ROUNDED)
        value = say @ (p * (index.mean() + offsets) + (beyond + root).sum(axis=1) / (2 * count))
        passed = say[:, None] * (1 + beyond / root) / (2 * count)
        pull = np.full(count, say @ p / count)
        pull[far] -= passed.sum(axis=0)
        gradient = (
            scale * (pull / (2 * total)) @ squares,
            pull @ traits,
            (say * p - passed.sum(axis=1))[1:],
        )
        return value + ridge @ theta**2, np.concatenate(gradient) + 2 * ridge * theta

    start = np.concatenate([lowest / scale + 1 / len(SIZES), np.zeros(len(TRAITS)), [0.2, -0.3]])
    bounds = [(low / scale, None) for low in lowest] + [(None, None)] * (len(start) - len(SIZES))
    settings = {"maxiter": 500, "ftol": 1e-11, "gtol": 1e-6, "maxcor": 30}
    found = optimize.minimize(loss, start, jac=True, bounds=bounds, options=settings).x
    weights, slopes, _ = np.split(found, cuts)
    return scale * weights, slopes


def _fit_shape(
    ratios: Floats, traits: Floats, levels: tuple[float, ...], margin: float, fattest: float
) -> Floats:
    """The same loss at other levels, with the 99% quantile held where it is."""
    # The shape depends on one trait, so the rows are grouped by it.
    rounded, groups = np.unique(traits[:, TRAITS.index("tails")].round(1), return_inverse=True)
    grouped = np.zeros((len(rounded), len(TRAITS)))
    grouped[:, TRAITS.index("tails")] = rounded
    logs, members = np.log(ratios[ratios > 0]), groups[ratios > 0]
    counts = np.bincount(groups)

    def loss(theta: Floats) -> float:
        shape = shape_of(theta[0], theta[1], grouped)
        tail = SinhTail(np.ones(len(shape)), shape, shape)
        total = 0.0
        for level in levels:
            index = np.log(tail.size(-special.ndtri(level)))
            beyond = np.maximum(logs - index[members], 0).sum()
            total += (margin * level * counts @ index + beyond) / np.sqrt(level)
        return total / len(ratios)

    bounds, settings = (
        [(_THINNEST, fattest), (0, max(fattest - 0.4, 0))],
        {"xatol": 1e-3, "fatol": 1e-9},
    )
    start = [(_THINNEST + fattest) / 2, bounds[1][1] / 2]
    return optimize.minimize(loss, start, method="Nelder-Mead", bounds=bounds, options=settings).x
