"""Least squares at each of the 51 betas, keeping the one with the least squared error."""

from typing import NamedTuple

import numpy as np

from varcore.arrays import Bools, Floats, Ints
from varcore.methods.least_squares import row_means
from varcore.methods.regressions.kernels import weighted as at
from varcore.methods.regressions.kernels.weighted import BETAS, LAGS

RECENT_DAYS = np.arange(-LAGS - 1, 0)  # counted from a window's end

# Repeating the last beta fills whole vector registers, which spares each day a slow remainder.
_LANES = np.pad(BETAS, (0, -len(BETAS) % 16), mode="edge")
_TOTAL_WEIGHTS = (BETAS[:, None] ** np.arange(LAGS + 1)).sum(axis=1)


class Regressions(NamedTuple):
    """A row per window."""

    betas: Floats
    constants: Floats
    slopes: Floats  # a column per input
    explained: Floats  # R squared
    solved: Bools  # False where nothing varies, which leaves the target's mean


def row_counts(sizes: Ints, horizon: int) -> Ints:
    """Days with all their lags in the window, and all the days of their target too."""
    return sizes - LAGS - horizon


def forward_means(table: Floats, horizon: int) -> Floats:
    """Column i is the mean over the `horizon` days after day LAGS + i."""
    sums = np.cumsum(table[:, LAGS:], axis=1)
    return (sums[:, horizon:] - sums[:, :-horizon]) / horizon


def regress(inputs: Floats, targets: Floats, sizes: Ints, horizon: int) -> Regressions:
    """Each window on its own. `inputs` has a table of windows for each of one or two series."""
    counts = row_counts(sizes, horizon)
    # Centring keeps the cross-products clear of cancellation.
    centres = np.array([row_means(table, sizes) for table in inputs])
    level = row_means(targets, counts)
    targets = targets - level[:, None]
    sums = np.zeros((len(sizes), at.PRODUCTS, len(_LANES)))
    state = np.empty((3, len(_LANES)))
    at.cross_products(inputs - centres[:, :, None], targets, counts, _LANES, state, sums)
    moments = sums[:, :, : len(BETAS)].transpose(1, 0, 2) / counts[:, None]
    return _best(moments, centres, level, row_means(targets**2, counts))


def regress_running(
    series: Floats, targets: Floats, starts: Ints, sizes: Ints, horizon: int
) -> Regressions:
    """Overlapping windows of one series, each as a difference of running cross-products."""
    counts = row_counts(sizes, horizon)
    centre, level = series[: sizes[0]].mean(), targets[: counts[0]].mean()
    series, targets = (series - centre)[None, None], targets - level
    running = np.zeros(len(targets) + 1)

    def means(values: Floats) -> Floats:
        np.cumsum(values, out=running[1:])
        return (running[starts + counts] - running[starts]) / counts

    y, length = means(targets), np.array([series.size])
    moments = np.zeros((at.PRODUCTS, len(sizes), len(BETAS)))
    for k in range(len(BETAS)):
        x = regressors(series, length, BETAS[k : k + 1])[0, 0, : len(targets)]
        moments[at.A, :, k], moments[at.AA, :, k] = means(x), means(x * x)
        moments[at.AY, :, k] = means(x * targets) - moments[at.A, :, k] * y
    return _best(moments, np.full((1, len(sizes)), centre), level + y, means(targets**2) - y * y)


def _best(moments: Floats, centres: Floats, level: Floats, spread: Floats) -> Regressions:
    """From the mean products of inputs less `centres`, and of targets less their mean, `level`."""
    a, b, ay, by = moments[[at.A, at.B, at.AY, at.BY]]
    aa, bb, ab = moments[at.AA] - a * a, moments[at.BB] - b * b, moments[at.AB] - a * b

    # The second regressor enters through what the first leaves of it. A constant one gets no slope.
    varies = aa > 1e-12 * (moments[at.AA] + centres[0, :, None] ** 2)
    aa = np.where(varies, aa, np.inf)
    left, left_y = bb - ab * ab / aa, by - ab * ay / aa
    second = left_y / np.where(left > 1e-10 * moments[at.BB], left, np.inf)
    first = (ay - ab * second) / aa
    gains = first * ay + second * by

    best, windows = gains.argmax(axis=1), np.arange(len(level))
    slopes = np.array([first, second])[: len(centres), windows, best]
    means = np.array([a, b])[: len(centres), windows, best] + centres * _TOTAL_WEIGHTS[best]
    explained = gains[windows, best] / np.where(spread > 0, spread, np.inf)
    constants = level - (slopes * means).sum(axis=0)
    return Regressions(BETAS[best], constants, slopes.T, explained, varies[windows, best])


def regressors(inputs: Floats, sizes: Ints, betas: Floats) -> Floats:
    """Each input's weighted sums from day LAGS on, with NaN after a shorter window's end."""
    sums = np.full((*inputs.shape[:2], inputs.shape[2] - LAGS), np.nan)
    for table, filled in zip(inputs, sums, strict=True):
        at.weighted_sums(table, sizes, np.ascontiguousarray(betas), filled)
    return sums


def fitted_values(
    inputs: Floats, sizes: Ints, betas: Floats, constants: Floats, slopes: Floats
) -> Floats:
    sums = regressors(inputs, sizes, betas)
    return constants[:, None] + (slopes.T[:, :, None] * sums).sum(axis=0)
