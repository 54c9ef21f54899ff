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
    from arch.bootstrap import MCS

    size = len(losses)
    losses = losses / (np.abs(losses).mean() or 1.0)
    # Methods that coincide have no variance between them, so they enter once.
    same = np.array([np.abs(losses - one[:, None]).max(axis=0) < 1e-9 for one in losses.T])
    distinct, twin = np.unique(same.argmax(axis=1), return_inverse=True)
    if len(distinct) == 1:
        return np.ones(losses.shape[1])
    block = min(max(isqrt(size), 2 * horizon), size)
    models = MCS(losses[:, distinct], 1 - SET_CONFIDENCE, _RESAMPLES, block, seed=_SEED)
    with np.errstate(divide="ignore", invalid="ignore"):  # a constant gap has no variance
        models.compute()
    return models.pvalues.sort_index().to_numpy(np.float64)[twin, 0]
