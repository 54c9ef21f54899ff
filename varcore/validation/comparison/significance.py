"""Do the losses of several forecasts really differ? Errors allow for overlapping horizons."""

from math import ceil, isqrt

import numpy as np
from scipy.special import stdtr

from varcore.arrays import Floats

SET_CONFIDENCE = 0.90
FEWEST_PERIODS = 10
_RESAMPLES = 2_000
_SEED = 2011


def newey_west_lags(size: int, horizon: int) -> int:
    """Twice the overlap, since Bartlett's weights play down the far half of their span."""
    return min(max(2 * (horizon - 1), ceil(size ** (1 / 3))), size - 1)


def diebold_mariano(difference: Floats, horizon: int) -> tuple[float, float]:
    """The t statistic of a mean difference in loss, and its two-sided p-value.

    The degrees of freedom are those of the variance estimate, which are few when the lags span
    much of the sample.
    """
    size, centred = len(difference), difference - difference.mean()
    lags = newey_west_lags(size, horizon)
    # Squared moving sums give the Bartlett-weighted autocovariances, and are never negative.
    variance = np.square(np.convolve(centred, np.ones(lags + 1))).sum() / (lags + 1) / size**2
    if not difference.any():
        return 0.0, 1.0
    statistic = difference.mean() / max(np.sqrt(variance), 1e-12 * np.abs(difference).max())
    return float(statistic), float(2 * stdtr(size / (lags + 1), -abs(statistic)))


def confidence_set_p_values(losses: Floats, horizon: int) -> Floats:
    """Hansen, Lunde and Nason's p-value for each column: the set keeps those above 10%."""
    size = len(losses)
    losses = losses / (np.abs(losses).mean() or 1.0)
    # Methods that coincide have no variance between them, so they enter once.
    same = np.array([np.abs(losses - one[:, None]).max(axis=0) < 1e-9 for one in losses.T])
    distinct, twin = np.unique(same.argmax(axis=1), return_inverse=True)
    if len(distinct) == 1:
        return np.ones(losses.shape[1])
    block = min(max(isqrt(size), 2 * horizon), size)
    return _eliminate(losses[:, distinct], block)[twin]


def _eliminate(losses: Floats, block: int) -> Floats:
    """By the range statistic: the worse of the two that differ most leaves, until one is left.

    It gives the p-values of arch's `MCS`, which takes several times longer to import than Compare
    does to run.
    """
    means = losses.mean(axis=0)
    errors = _resampled_means(losses, block) - means
    noise = errors[:, :, None] - errors[:, None, :]
    # A gap that is the same every day has no variance, and counts as certain.
    spread = np.maximum(np.sqrt(np.square(noise).mean(axis=0)), 1e-100)
    gaps, noise = (means[:, None] - means) / spread, noise / spread
    p_values, left, highest = np.ones(len(means)), list(range(len(means))), 0.0
    while len(left) > 1:
        rows, columns = np.ix_(left, left)
        worst = gaps[rows, columns].max(axis=1)
        by_chance = noise[:, rows, columns].max(axis=(1, 2))
        highest = max(highest, float(np.mean(by_chance > worst.max())))
        p_values[left.pop(int(worst.argmax()))] = highest
    return p_values


def _resampled_means(losses: Floats, block: int) -> Floats:
    """Politis and Romano's stationary bootstrap: runs of days, `block` long on average."""
    size, random = len(losses), np.random.default_rng(_SEED)
    # A run may pass the last day, and goes on from the first.
    totals = np.cumsum(np.vstack([np.zeros_like(losses[:1]), losses, losses]), axis=0)
    means = np.empty((_RESAMPLES, losses.shape[1]))
    for mean in means:
        days, fresh = random.integers(size, size=size), random.random(size) <= 1 / block
        fresh[0] = True
        places = np.flatnonzero(fresh)
        first = days[places]
        stop = first + np.append(places[1:], size) - places
        mean[:] = (totals[stop] - totals[first]).sum(axis=0) / size
    return means
