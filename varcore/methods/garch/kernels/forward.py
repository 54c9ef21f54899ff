"""The forward pass: run a model's recursion over a window, and record it on the tape."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from varcore.arrays import Floats, Ints
from varcore.compiled import callback, subroutine
from varcore.methods.garch.kernels import layout as at
from varcore.methods.garch.kernels.series import add_scaled, copy, days, dot, fill, total

# (returns, parameters, orders, tape) -> the sum of log sigma
Forward = Callable[[Floats, Floats, Ints, Floats], float]
_SIGNATURE = "float64(float64[::1], float64[::1], int64[::1], float64[:, ::1])"


class Update(NamedTuple):
    """A volatility model's one-step update, as three `inlined` functions and one on arrays."""

    # (x, delta) -> both kinds of news, their derivatives by x, and their derivatives by delta
    news: Callable[[float, float], tuple[float, float, float, float, float, float]]
    # (state, delta) -> 1 / sigma, log sigma, and the latter's derivatives by state and by delta
    volatility: Callable[[float, float], tuple[float, float, float, float]]
    # (variance, delta) -> state
    state: Callable[[Any, Any], Any]
    # (states, deltas) -> sigmas
    sigma: Callable[[Floats, Floats], Floats]
    # Whether x is the standardised shock, and not the residual.
    standardised: bool = False
    # Whether delta is a parameter.
    has_power: bool = False


@subroutine
def arma_residuals(returns: Floats, theta: Floats, lags: int, tape: Floats) -> None:
    """Residuals of the mean equation without its in-mean term."""
    n = len(returns)
    excess, residual = days(tape, at.EXCESS, 0, n), days(tape, at.RESIDUAL, 0, n)
    mu = theta[at.MU]
    for t in range(n):
        excess[t] = returns[t] - mu
        residual[t] = returns[t] - mu
    if lags > 0:
        for t in range(at.PAD, at.PAD + n):
            expected = 0.0
            for i in range(lags):
                expected += theta[at.AR + i] * tape[at.EXCESS, t - 1 - i]
                expected += theta[at.MA + i] * tape[at.RESIDUAL, t - 1 - i]
            tape[at.RESIDUAL, t] -= expected


@subroutine
def _states_from_news(theta: Floats, lags: int, tape: Floats, n: int) -> None:
    state = days(tape, at.STATE, 0, n)
    fill(state, theta[at.OMEGA])
    for i in range(lags):
        add_scaled(state, theta[at.FIRST + i], days(tape, at.NEWS1, -1 - i, n))
        add_scaled(state, theta[at.SECOND + i], days(tape, at.NEWS2, -1 - i, n))
    if lags == 1:
        beta, latest = theta[at.BETA], tape[at.STATE, at.PAD - 1]
        for t in range(n):
            latest = state[t] + beta * latest
            state[t] = latest
    else:
        for t in range(at.PAD, at.PAD + n):
            for i in range(lags):
                tape[at.STATE, t] += theta[at.BETA + i] * tape[at.STATE, t - 1 - i]


@subroutine
def _older_lags(theta: Floats, lags: int, tape: Floats, column: int) -> float:
    """What lags two and up add to a day's state."""
    result = 0.0
    for i in range(1, lags):
        result += theta[at.FIRST + i] * tape[at.NEWS1, column - 1 - i]
        result += theta[at.SECOND + i] * tape[at.NEWS2, column - 1 - i]
        result += theta[at.BETA + i] * tape[at.STATE, column - 1 - i]
    return result


@subroutine
def _residual_in_mean(theta: Floats, lags: int, tape: Floats, column: int, sigma: float) -> float:
    tape[at.EXCESS, column] -= theta[at.IN_MEAN] * sigma
    residual = tape[at.EXCESS, column]
    for i in range(lags):
        residual -= theta[at.AR + i] * tape[at.EXCESS, column - 1 - i]
        residual -= theta[at.MA + i] * tape[at.RESIDUAL, column - 1 - i]
    tape[at.RESIDUAL, column] = residual
    return residual


@cache
def compile_forward(update: Update) -> Forward:
    """The forward pass with one model's update inlined."""
    news, volatility, state_of, _, standardised, has_power = update

    def forward(returns: Floats, theta: Floats, orders: Ints, tape: Floats) -> float:
        n, lags, delta = len(returns), orders[at.STATE_LAGS], theta[at.DELTA]
        in_mean = orders[at.HAS_IN_MEAN] == 1
        residual, shock = days(tape, at.RESIDUAL, 0, n), days(tape, at.SHOCK, 0, n)
        state, precision = days(tape, at.STATE, 0, n), days(tape, at.PRECISION, 0, n)
        news1, news2 = days(tape, at.NEWS1, 0, n), days(tape, at.NEWS2, 0, n)
        slope1, slope2 = days(tape, at.NEWS1_SLOPE, 0, n), days(tape, at.NEWS2_SLOPE, 0, n)
        power1, power2 = days(tape, at.NEWS1_POWER, 0, n), days(tape, at.NEWS2_POWER, 0, n)
        log_slope = days(tape, at.LOG_SIGMA_SLOPE, 0, n)
        log_power = days(tape, at.LOG_SIGMA_POWER, 0, n)

        # Before the sample, the variance is the mean squared residual and the news is its mean.
        arma_residuals(returns, theta, orders[at.MEAN_LAGS], tape)
        variance = max(dot(residual, residual) / n, 1e-12)
        latest, latest1, latest2 = state_of(variance, delta), 0.0, 0.0
        if not standardised:
            for t in range(n):
                news1[t], news2[t], slope1[t], slope2[t], by1, by2 = news(residual[t], delta)
                if has_power:
                    power1[t], power2[t] = by1, by2
            latest1, latest2 = total(news1) / n, total(news2) / n
            if in_mean:
                for row in range(at.NEWS1_SLOPE, at.NEWS1_SLOPE + at.START_UP):
                    copy(tape[row + at.START_UP], tape[row])
        fill(days(tape, at.STATE, -at.PAD, at.PAD), latest)
        fill(days(tape, at.NEWS1, -at.PAD, at.PAD), latest1)
        fill(days(tape, at.NEWS2, -at.PAD, at.PAD), latest2)
        _, _, tape[at.LOG_SIGMA_SLOPE, 0], tape[at.LOG_SIGMA_POWER, 0] = volatility(latest, delta)

        if standardised or in_mean:
            # Today's news depends on today's sigma, so the days must be taken one at a time.
            omega, beta = theta[at.OMEGA], theta[at.BETA]
            first, second = theta[at.FIRST], theta[at.SECOND]
            for t in range(n):
                latest = (omega + beta * latest) + first * latest1 + second * latest2
                if lags > 1:
                    latest += _older_lags(theta, lags, tape, at.PAD + t)
                today = volatility(latest, delta)[0]
                x = residual[t]
                if in_mean:
                    x = _residual_in_mean(theta, orders[at.MEAN_LAGS], tape, at.PAD + t, 1 / today)
                latest1, latest2, slope1[t], slope2[t], by1, by2 = news(
                    x * today if standardised else x, delta
                )
                state[t], news1[t], news2[t] = latest, latest1, latest2
                if has_power:
                    power1[t], power2[t] = by1, by2
        else:
            _states_from_news(theta, lags, tape, n)

        log_sigmas = 0.0
        for t in range(n):
            today, log_sigma, log_slope[t], by_delta = volatility(state[t], delta)
            precision[t], shock[t] = today, residual[t] * today
            log_sigmas += log_sigma
            if has_power:
                log_power[t] = by_delta
        return log_sigmas

    forward.__qualname__ = f"forward_{news.__module__.rpartition('.')[2]}"
    return callback(forward, _SIGNATURE, news, volatility)
