"""The coefficients of one tail, by quantile regression on many series at once."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from varcore.arrays import Floats
from varcore.methods.distributions.sinh import SinhTail
from varcore.methods.pooled.formula import HORIZONS, moves_in, shape_of
from varcore.methods.pooled.inputs import SIZES, TRAITS, Inputs

# A fitted tail is too thin for the years after its data, so each level aims a little further out.
MARGIN = 0.88
_WIDTH_LEVELS = np.array([0.01, 0.005, 0.025])
_SHAPE_LEVELS = (0.001, 0.0025, 0.05, 0.1, 0.2)
_ROUNDED = 0.05  # the loss's corner, in logs
_RIDGE = 0.001  # on the traits, per day of horizon: longer horizons have fewer separate outcomes
_FLOORS = {"unit": 0.3}
_SHAPES = (0.05, 0.9)


@dataclass(frozen=True, eq=False)
class Sample:
    inputs: Inputs
    outcomes: Floats  # a column for each of HORIZONS; NaN where it is not known


def fit_tail(sample: Sample, sign: int) -> Floats:
    """A row per coefficient and a column per horizon, for the tail of this sign."""
    columns, least = [], np.zeros(len(SIZES))
    floors = np.array([_FLOORS.get(name, 0.0) for name in SIZES])
    for horizon, outcomes in zip(HORIZONS, sample.outcomes.T, strict=True):
        known, inputs = np.isfinite(outcomes), sample.inputs
        base = inputs.unit * np.sqrt(moves_in(horizon, inputs.activity))
        multiples = (sign * outcomes / base)[known]
        squares, traits = inputs.sizes[known] ** 2, inputs.traits[known]
        lowest = np.maximum(least / horizon, floors)
        weights, slopes = _fit_width(multiples, squares, traits, lowest, _RIDGE * horizon)
        widths = np.sqrt(squares @ weights) * np.exp(traits @ slopes)
        columns.append([*weights, *slopes, *_fit_shape(multiples / widths, traits)])
        least = weights * horizon
    return np.array(columns).T


def _fit_width(
    multiples: Floats, squares: Floats, traits: Floats, lowest: Floats, ridge: float
) -> tuple[Floats, Floats]:
    """Minimise p ln(q) + max(ln(outcome / q), 0), which is least at the true quantile q and gives
    calm and wild days the same say. Neighbouring levels help, each with an offset of its own."""
    far = multiples > 0.5  # the rest are never near a quantile
    logs, count = np.log(multiples[far]), len(multiples)
    p, say = MARGIN * _WIDTH_LEVELS, 1 / np.sqrt(_WIDTH_LEVELS) * 10 / 3
    cuts, scale = [len(SIZES), len(SIZES) + len(TRAITS)], 10.0  # the weights add up to about 10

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
            pull @ traits + 2 * ridge * slopes,
            (say * p - passed.sum(axis=1))[1:],
        )
        return value + ridge * slopes @ slopes, np.concatenate(gradient)

    start = np.concatenate([lowest / scale + 1 / len(SIZES), np.zeros(len(TRAITS)), [0.2, -0.3]])
    bounds = [(low / scale, None) for low in lowest] + [(None, None)] * (len(start) - len(SIZES))
    settings = {"maxiter": 500, "ftol": 1e-11, "gtol": 1e-6, "maxcor": 30}
    found = optimize.minimize(loss, start, jac=True, bounds=bounds, options=settings).x
    weights, slopes, _ = np.split(found, cuts)
    return scale * weights, slopes


def _fit_shape(ratios: Floats, traits: Floats) -> Floats:
    """The same loss at other levels, with the 99% quantile held where it is."""
    # The shape depends on one trait, so the rows are grouped by it.
    rounded, groups = np.unique(traits[:, TRAITS.index("tails")].round(1), return_inverse=True)
    levels = np.zeros((len(rounded), len(TRAITS)))
    levels[:, TRAITS.index("tails")] = rounded
    logs, members = np.log(ratios[ratios > 0]), groups[ratios > 0]
    counts = np.bincount(groups)

    def loss(theta: Floats) -> float:
        tail = SinhTail(np.ones(len(levels)), shape_of(theta[0], theta[1], levels))
        total = 0.0
        for level in _SHAPE_LEVELS:
            index = np.log(tail.size(-special.ndtri(level)))
            beyond = np.maximum(logs - index[members], 0).sum()
            total += (MARGIN * level * counts @ index + beyond) / np.sqrt(level)
        return total / len(ratios)

    found = optimize.minimize(
        loss, [0.5, 0.1], method="Nelder-Mead", bounds=[_SHAPES, (0, 0.5)], options={"xatol": 1e-3}
    )
    return found.x
