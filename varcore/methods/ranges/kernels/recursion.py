"""Run a linear model of the daily variance over its windows, and on into the future."""

import math

from varcore.arrays import Floats, Ints
from varcore.compiled import kernel
from varcore.methods.shocks import Draws

TILE = 128  # paths that advance together, so that the loops over them vectorise


@kernel
def one_step_forecasts(
    table: Floats,
    sizes: Ints,
    before: Floats,
    constants: Floats,
    ar: Floats,
    ma: Floats,
    forecasts: Floats,
) -> None:
    """Fill each row's `forecasts`: of its own days, then of as many days ahead as there is room.

    `before` is the value of the days before the window.
    """
    ahead = forecasts.shape[1] - table.shape[1]
    for w in range(len(sizes)):
        n, x, fitted = sizes[w], table[w], forecasts[w]
        for t in range(n + ahead):
            value = constants[w]
            for i in range(ar.shape[1]):
                day = t - 1 - i
                value += ar[w, i] * (before[w] if day < 0 else x[day] if day < n else fitted[day])
            for j in range(ma.shape[1]):
                day = t - 1 - j
                if 0 <= day < n:
                    value += ma[w, j] * (x[day] - fitted[day])
            fitted[t] = value


@kernel
def simulate_paths(
    expected: Floats,
    ar: Floats,
    ma: Floats,
    in_logs: bool,
    floor: float,
    surprises: Floats,
    picks: Draws,
    shocks: Floats,
    span: float,
    interpolate: bool,
    draws: Draws,
    tile: Floats,
    outcomes: Floats,
) -> None:
    """Add up one origin's daily returns along each path.

    A day's draw gives its shock, and its pick gives the surprise in its measured variance: an
    error in logs, or else a relative one. Surprises move later days away from `expected`.
    """
    horizon, paths = draws.shape
    gaps, errors, sigmas = tile[0], tile[1], tile[2, 0]
    for first in range(0, paths, TILE):
        width = min(TILE, paths - first)
        totals = outcomes[first : first + width]
        for day in range(horizon):
            gap, error = gaps[day], errors[day]
            for k in range(width):
                gap[k] = 0.0
            for lag in range(min(day, len(ar))):
                weight, earlier = ar[lag], gaps[day - 1 - lag]
                for k in range(width):
                    gap[k] += weight * earlier[k]
            for lag in range(min(day, len(ma))):
                weight, earlier = ma[lag], errors[day - 1 - lag]
                for k in range(width):
                    gap[k] += weight * earlier[k]
            level, pick, draw = expected[day], picks[day, first:], draws[day, first:]
            if in_logs:
                for k in range(width):
                    sigmas[k] = math.exp(0.5 * (level + gap[k]))
            else:
                for k in range(width):
                    sigmas[k] = math.sqrt(max(level + gap[k], floor))
            for k in range(width):
                position = draw[k] * span
                knot = int(position)
                shock = shocks[knot]
                if interpolate:
                    shock += (position - knot) * (shocks[knot + 1] - shock)
                totals[k] += sigmas[k] * shock
                surprise = surprises[int(pick[k] * float(len(surprises)))]
                error[k] = surprise if in_logs else surprise * sigmas[k] ** 2
                gap[k] += error[k]
