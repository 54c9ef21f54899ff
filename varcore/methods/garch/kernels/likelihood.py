"""The negative log-likelihood of one window, as a function of the free parameters."""

import math
from typing import NamedTuple

from varcore.arrays import Floats, Ints
from varcore.compiled import subroutine
from varcore.methods.garch.kernels import layout as at
from varcore.methods.garch.kernels.backward import Backward
from varcore.methods.garch.kernels.densities import Density
from varcore.methods.garch.kernels.forward import Forward
from varcore.methods.garch.kernels.series import days, fill


class Objective(NamedTuple):
    """A model's structure, with room to work in. Each thread needs its own."""

    forward: Forward
    density: Density
    backward: Backward
    orders: Ints
    free: Ints  # the slots of `theta` that are estimated
    theta: Floats
    gradient: Floats
    tape: Floats


@subroutine
def evaluate(
    objective: Objective,
    returns: Floats,
    x: Floats,
    slope: Floats,
) -> float:
    """The cost at x, or infinity where the recursion breaks down. `slope` gets its gradient."""
    forward, density, backward, orders, free, theta, gradient, tape = objective
    for i in range(len(free)):
        theta[free[i]] = x[i]
    fill(gradient, 0.0)
    n = len(returns)
    cost = forward(returns, theta, orders, tape)
    cost -= density(days(tape, at.SHOCK, 0, n), theta, days(tape, at.SHOCK_SCORE, 0, n), gradient)
    backward(returns, theta, orders, tape, gradient)
    size = abs(cost)
    for i in range(len(free)):
        slope[i] = -gradient[free[i]]
        size += abs(slope[i])
    return cost if size < 1e30 else math.inf


@subroutine
def has_cusps(objective: Objective) -> bool:
    """Whether the point last evaluated has a cusp in mu, the first parameter, at every return."""
    plain_mean = objective.orders[at.MEAN_LAGS] == 0 and objective.orders[at.HAS_IN_MEAN] == 0
    return plain_mean and objective.free[0] == at.MU and objective.theta[at.DELTA] < 1.0
