"""The backward pass: the exact gradient from the tape, for every model, by the chain rule.

Its cost does not grow with the number of parameters.
"""

from collections.abc import Callable
from functools import cache

from varcore.arrays import Floats, Ints
from varcore.compiled import callback, subroutine
from varcore.methods.garch.kernels import layout as at
from varcore.methods.garch.kernels.forward import arma_residuals
from varcore.methods.garch.kernels.series import add_scaled, days, dot, fill, total

# (returns, parameters, orders, tape, gradient)
Backward = Callable[[Floats, Floats, Ints, Floats, Floats], None]


@cache
def compile_backward() -> Backward:
    vector = "float64[::1]"
    return callback(_backward, f"void({vector}, {vector}, int64[::1], float64[:, ::1], {vector})")


def _backward(returns: Floats, theta: Floats, orders: Ints, tape: Floats, gradient: Floats) -> None:
    """Add to `gradient` the derivatives by the mean and variance parameters."""
    n, lags = len(returns), orders[at.STATE_LAGS]
    fill(days(tape, at.STATE_SCORE, n, at.PAD), 0.0)
    fill(days(tape, at.RESIDUAL_SCORE, n, at.PAD), 0.0)
    if lags == 1 and orders[at.MEAN_LAGS] == 0 and orders[at.HAS_IN_MEAN] == 0:
        _scores_with_one_lag(theta, orders, tape, n)
    else:
        _scores(theta, orders, tape, n, gradient)

    score = days(tape, at.STATE_SCORE, 0, n)
    gradient[at.OMEGA] += total(score)
    for i in range(lags):
        gradient[at.FIRST + i] += dot(score, days(tape, at.NEWS1, -1 - i, n))
        gradient[at.SECOND + i] += dot(score, days(tape, at.NEWS2, -1 - i, n))
        gradient[at.BETA + i] += dot(score, days(tape, at.STATE, -1 - i, n))
    if orders[at.HAS_POWER] == 1:
        gradient[at.DELTA] += _by_power(theta, lags, tape, n)
    _mean_gradient(theta, orders[at.MEAN_LAGS], tape, n, gradient)
    _start_up_gradient(returns, theta, orders, tape, gradient)


@subroutine
def _scores(theta: Floats, orders: Ints, tape: Floats, n: int, gradient: Floats) -> None:
    """The derivatives by each day's state and residual, from the last day to the first."""
    for t in range(at.PAD + n - 1, at.PAD - 1, -1):
        by_news1, by_news2, by_state, by_ar, by_ma = 0.0, 0.0, 0.0, 0.0, 0.0
        for i in range(orders[at.STATE_LAGS]):
            later = tape[at.STATE_SCORE, t + 1 + i]
            by_news1 += theta[at.FIRST + i] * later
            by_news2 += theta[at.SECOND + i] * later
            by_state += theta[at.BETA + i] * later
        for i in range(orders[at.MEAN_LAGS]):
            by_ar += theta[at.AR + i] * tape[at.RESIDUAL_SCORE, t + 1 + i]
            by_ma += theta[at.MA + i] * tape[at.RESIDUAL_SCORE, t + 1 + i]
        by_input = by_news1 * tape[at.NEWS1_SLOPE, t] + by_news2 * tape[at.NEWS2_SLOPE, t]
        by_shock, by_residual = tape[at.SHOCK_SCORE, t], -by_ma
        if orders[at.STANDARDISED] == 1:
            by_shock += by_input
        else:
            by_residual += by_input
        by_residual += by_shock * tape[at.PRECISION, t]
        by_log_sigma = -1.0 - by_shock * tape[at.SHOCK, t]
        if orders[at.HAS_IN_MEAN] == 1:
            by_in_mean = (by_ar - by_residual) / tape[at.PRECISION, t]
            gradient[at.IN_MEAN] += by_in_mean
            by_log_sigma += theta[at.IN_MEAN] * by_in_mean
        tape[at.RESIDUAL_SCORE, t] = by_residual
        tape[at.STATE_SCORE, t] = by_state + by_log_sigma * tape[at.LOG_SIGMA_SLOPE, t]
        tape[at.LOG_SIGMA_SCORE, t] = by_log_sigma


@subroutine
def _scores_with_one_lag(theta: Floats, orders: Ints, tape: Floats, n: int) -> None:
    """`_scores` for the usual case, arranged so that all but one multiplication vectorises."""
    shock, by_shock = days(tape, at.SHOCK, 0, n), days(tape, at.SHOCK_SCORE, 0, n)
    slope1, slope2 = days(tape, at.NEWS1_SLOPE, 0, n), days(tape, at.NEWS2_SLOPE, 0, n)
    log_slope, precision = days(tape, at.LOG_SIGMA_SLOPE, 0, n), days(tape, at.PRECISION, 0, n)
    by_state, by_next_state = days(tape, at.STATE_SCORE, 0, n), days(tape, at.STATE_SCORE, 1, n)
    by_residual = days(tape, at.RESIDUAL_SCORE, 0, n)
    by_log_sigma = days(tape, at.LOG_SIGMA_SCORE, 0, n)
    first, second, beta = theta[at.FIRST], theta[at.SECOND], theta[at.BETA]
    via_shock = float(orders[at.STANDARDISED])

    carried = by_log_sigma
    for t in range(n):
        slope = first * slope1[t] + second * slope2[t]
        carried[t] = beta - via_shock * slope * shock[t] * log_slope[t]
        by_state[t] = (-1.0 - by_shock[t] * shock[t]) * log_slope[t]
    later = 0.0
    for t in range(n - 1, -1, -1):
        later = by_state[t] + carried[t] * later
        by_state[t] = later
    for t in range(n):
        by_input = (first * slope1[t] + second * slope2[t]) * by_next_state[t]
        whole = by_shock[t] + via_shock * by_input
        by_residual[t] = whole * precision[t] + (1.0 - via_shock) * by_input
        by_log_sigma[t] = -1.0 - whole * shock[t]


@subroutine
def _by_power(theta: Floats, lags: int, tape: Floats, n: int) -> float:
    result = dot(days(tape, at.LOG_SIGMA_SCORE, 0, n), days(tape, at.LOG_SIGMA_POWER, 0, n))
    for i in range(lags):
        later = days(tape, at.STATE_SCORE, 1 + i, n)
        result += theta[at.FIRST + i] * dot(later, days(tape, at.NEWS1_POWER, 0, n))
        result += theta[at.SECOND + i] * dot(later, days(tape, at.NEWS2_POWER, 0, n))
    return result


@subroutine
def _mean_gradient(theta: Floats, lags: int, tape: Floats, n: int, gradient: Floats) -> None:
    score = days(tape, at.RESIDUAL_SCORE, 0, n)
    gradient[at.MU] -= total(score)
    for i in range(lags):
        gradient[at.MU] += theta[at.AR + i] * total(days(tape, at.RESIDUAL_SCORE, 1 + i, n))
        gradient[at.AR + i] -= dot(score, days(tape, at.EXCESS, -1 - i, n))
        gradient[at.MA + i] -= dot(score, days(tape, at.RESIDUAL, -1 - i, n))


@subroutine
def _start_up_gradient(
    returns: Floats, theta: Floats, orders: Ints, tape: Floats, gradient: Floats
) -> None:
    """The pre-sample values are means over the window, so they too move with the parameters."""
    n, mean_lags = len(returns), orders[at.MEAN_LAGS]
    by_state, by_news1, by_news2, reach = 0.0, 0.0, 0.0, 0.0
    for i in range(orders[at.STATE_LAGS]):
        reach += tape[at.STATE_SCORE, at.PAD + i]
        by_state += theta[at.BETA + i] * reach
        by_news1 += theta[at.FIRST + i] * reach / n
        by_news2 += theta[at.SECOND + i] * reach / n
    by_log_sigma = by_state / tape[at.LOG_SIGMA_SLOPE, 0]
    gradient[at.DELTA] -= by_log_sigma * tape[at.LOG_SIGMA_POWER, 0]

    if orders[at.HAS_IN_MEAN] == 1:
        arma_residuals(returns, theta, mean_lags, tape)
    residual, score = days(tape, at.RESIDUAL, 0, n), days(tape, at.RESIDUAL_SCORE, 0, n)
    fill(score, 0.0)
    add_scaled(score, by_log_sigma / max(dot(residual, residual), 1e-12), residual)
    if orders[at.STANDARDISED] == 0:
        kept = at.START_UP if orders[at.HAS_IN_MEAN] == 1 else 0
        add_scaled(score, by_news1, days(tape, at.NEWS1_SLOPE + kept, 0, n))
        add_scaled(score, by_news2, days(tape, at.NEWS2_SLOPE + kept, 0, n))
        if orders[at.HAS_POWER] == 1:
            gradient[at.DELTA] += by_news1 * total(days(tape, at.NEWS1_POWER + kept, 0, n))
            gradient[at.DELTA] += by_news2 * total(days(tape, at.NEWS2_POWER + kept, 0, n))
    if mean_lags > 0:
        for t in range(at.PAD + n - 1, at.PAD - 1, -1):
            for i in range(mean_lags):
                tape[at.RESIDUAL_SCORE, t] -= theta[at.MA + i] * tape[at.RESIDUAL_SCORE, t + 1 + i]
    _mean_gradient(theta, mean_lags, tape, n, gradient)
