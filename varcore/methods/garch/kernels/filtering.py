"""Run fitted parameters over their windows, for the shocks and for what carries into the future."""

from varcore.arrays import Floats, Ints
from varcore.compiled import kernel
from varcore.methods.garch.kernels import layout as at
from varcore.methods.garch.kernels.forward import Forward
from varcore.methods.garch.kernels.likelihood import Objective, evaluate
from varcore.methods.garch.kernels.series import copy, days


@kernel
def filter_windows(
    forward: Forward,
    orders: Ints,
    thetas: Floats,
    scales: Floats,
    returns: Floats,
    starts: Ints,
    ends: Ints,
    scaled: Floats,
    tape: Floats,
    shocks: Floats,
    carry: Floats,
) -> None:
    """Fill `shocks`, if it has rows, and `carry`.

    carry[w, 0, h] is what the window's last days add to the state h + 1 days ahead, and
    carry[w, 1, h] what they add to the mean.
    """
    for w in range(len(ends)):
        theta, window = thetas[w], returns[starts[w] : ends[w]]
        n = len(window)
        for t in range(n):
            scaled[t] = window[t] / scales[w]
        forward(scaled[:n], theta, orders, tape)
        if len(shocks) > 0:
            copy(shocks[w][:n], days(tape, at.SHOCK, 0, n))
        for ahead in range(carry.shape[2]):
            state, mean = 0.0, 0.0
            for i in range(ahead, carry.shape[2]):
                day = at.PAD + n - 1 + ahead - i
                state += theta[at.FIRST + i] * tape[at.NEWS1, day]
                state += theta[at.SECOND + i] * tape[at.NEWS2, day]
                state += theta[at.BETA + i] * tape[at.STATE, day]
                mean += theta[at.AR + i] * tape[at.EXCESS, day]
                mean += theta[at.MA + i] * tape[at.RESIDUAL, day]
            carry[w, 0, ahead], carry[w, 1, ahead] = state, mean


@kernel
def cost_and_slope(
    objective: Objective,
    returns: Floats,
    x: Floats,
    slope: Floats,
) -> float:
    """`evaluate`, for callers in Python."""
    return evaluate(objective, returns, x, slope)
