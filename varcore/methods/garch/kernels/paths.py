"""Simulate daily paths through a model's recursion, a tile of paths at a time."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import NDArray

from varcore.arrays import Floats
from varcore.compiled import callback, kernel, subroutine
from varcore.methods.garch.kernels import layout as at
from varcore.methods.garch.kernels.forward import Update
from varcore.methods.garch.kernels.series import add_scaled, copy, fill

# (parameters, tile): from the rows _STATE and _SHOCK, fill _SIGMA, _NEWS1 and _NEWS2.
Day = Callable[[Floats, Floats], None]

# Keeps an explosive fit finite: volatility stops at a thousand times the window's.
MAX_VARIANCE = 1e6

_TILE = 256
_STATE, _SHOCK, _SIGMA, _NEWS1, _NEWS2, _RESIDUAL, _EXCESS, _TOTAL, _WORST = range(9)
_STATE_QUEUE = 9
_MEAN_QUEUE = _STATE_QUEUE + at.MAX_LAGS


def new_tile() -> Floats:
    return np.zeros((_MEAN_QUEUE + at.MAX_LAGS, _TILE))


@cache
def compile_day(update: Update) -> Day:
    news, volatility, state_of, _, standardised, _ = update

    def day(theta: Floats, tile: Floats) -> None:
        delta = theta[at.DELTA]
        ceiling = state_of(MAX_VARIANCE, delta)
        states, shocks, sigmas = tile[_STATE], tile[_SHOCK], tile[_SIGMA]
        news1, news2 = tile[_NEWS1], tile[_NEWS2]
        for k in range(len(states)):
            states[k] = min(states[k], ceiling)
            sigmas[k] = 1.0 / volatility(states[k], delta)[0]
        for k in range(len(states)):
            x = shocks[k] if standardised else shocks[k] * sigmas[k]
            news1[k], news2[k], _, _, _, _ = news(x, delta)

    day.__qualname__ = f"day_{news.__module__.rpartition('.')[2]}"
    return callback(day, "void(float64[::1], float64[:, ::1])", news, volatility)


@kernel
def simulate_paths(
    day: Day,
    thetas: Floats,
    carry: Floats,
    tables: Floats,
    spans: Floats,
    interpolate: bool,
    draws: NDArray[np.float32],
    worst_point: bool,
    tile: Floats,
    outcomes: Floats,
) -> None:
    """Fill `outcomes[w, path]` with the summed returns, or the lowest sum along the way.

    The shock of a day and path is row w of `tables`, read at `draws[day, path] * spans[w]`.
    """
    lags, cells = carry.shape[2], np.empty(_TILE, np.int32)
    for first in range(0, draws.shape[1], _TILE):
        for w in range(len(thetas)):
            theta = thetas[w]
            for i in range(lags):
                fill(tile[_STATE_QUEUE + i], carry[w, 0, i])
                fill(tile[_MEAN_QUEUE + i], carry[w, 1, i])
            fill(tile[_TOTAL], 0.0)
            fill(tile[_WORST], np.inf)
            for d in range(len(draws)):
                _look_up(
                    tables[w],
                    spans[w],
                    interpolate,
                    draws[d][first : first + _TILE],
                    tile[_SHOCK],
                    cells,
                )
                _advance(day, theta, tile, d, lags)
            copy(outcomes[w][first : first + _TILE], tile[_WORST if worst_point else _TOTAL])


@subroutine
def _look_up(
    table: Floats,
    span: float,
    interpolate: bool,
    draws: NDArray[np.float32],
    shocks: Floats,
    cells: NDArray[np.int32],
) -> None:
    # The arithmetic has loops of its own, which vectorise where the look-up cannot.
    for k in range(len(draws)):
        position = draws[k] * span
        cells[k] = np.int32(position)
        shocks[k] = position - np.int32(position)
    if interpolate:
        for k in range(len(draws)):
            cell = np.uint32(cells[k])
            shocks[k] = table[cell] + shocks[k] * (table[cell + np.uint32(1)] - table[cell])
    else:
        for k in range(len(draws)):
            shocks[k] = table[np.uint32(cells[k])]


@subroutine
def _advance(day: Day, theta: Floats, tile: Floats, d: int, lags: int) -> None:
    """One day. The queues hold what earlier days have already added to each coming day."""
    state_due, mean_due = tile[_STATE_QUEUE + d % lags], tile[_MEAN_QUEUE + d % lags]
    states, shocks, sigmas = tile[_STATE], tile[_SHOCK], tile[_SIGMA]
    news1, news2, totals, worst = tile[_NEWS1], tile[_NEWS2], tile[_TOTAL], tile[_WORST]
    omega, mu, in_mean = theta[at.OMEGA], theta[at.MU], theta[at.IN_MEAN]
    for k in range(len(states)):
        states[k] = omega + state_due[k]
    day(theta, tile)
    for k in range(len(states)):
        total = totals[k] + mu + mean_due[k] + sigmas[k] * (in_mean + shocks[k])
        totals[k], worst[k] = total, min(worst[k], total)
    if lags == 1 and theta[at.AR] == 0.0 and theta[at.MA] == 0.0:
        first, second, beta = theta[at.FIRST], theta[at.SECOND], theta[at.BETA]
        for k in range(len(states)):
            state_due[k] = first * news1[k] + second * news2[k] + beta * states[k]
        return

    residuals, excess = tile[_RESIDUAL], tile[_EXCESS]
    for k in range(len(states)):
        residuals[k] = sigmas[k] * shocks[k]
        excess[k] = mean_due[k] + residuals[k]
    fill(state_due, 0.0)
    fill(mean_due, 0.0)
    for i in range(lags):
        later = (d + 1 + i) % lags
        add_scaled(tile[_STATE_QUEUE + later], theta[at.FIRST + i], news1)
        add_scaled(tile[_STATE_QUEUE + later], theta[at.SECOND + i], news2)
        add_scaled(tile[_STATE_QUEUE + later], theta[at.BETA + i], states)
        add_scaled(tile[_MEAN_QUEUE + later], theta[at.AR + i], excess)
        add_scaled(tile[_MEAN_QUEUE + later], theta[at.MA + i], residuals)
