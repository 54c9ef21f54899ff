"""The search for mu when a power below one makes the likelihood jagged.

|return - mu|^delta then has a cusp at every return, so the likelihood has a small peak or notch
at each of them, and a gradient says nothing about mu. The optimiser holds mu still, and this search
moves it from cusp to cusp.
"""

import math

from varcore.arrays import Floats
from varcore.compiled import subroutine
from varcore.methods.garch.kernels import layout as at
from varcore.methods.garch.kernels.likelihood import Objective, evaluate
from varcore.methods.garch.kernels.quadratic import (
    Region,
    Scratch,
    hold_first,
    next_step,
    take_step,
)
from varcore.methods.garch.kernels.series import copy, days, dot

# A direction is given up after so many cusps in a row, each so far behind in log-likelihood.
_QUICK = 2, 0.1
_THOROUGH = 4, 1.2
_MOST_TRIED = 150
_STRIDE = 0.004
_MOST_STEPS = 4
_TRUSTED = 0.002  # a promised gain this small is taken on trust


@subroutine
def move_to_better_cusp(
    objective: Objective,
    region: Region,
    scratch: Scratch,
    returns: Floats,
    x: Floats,
    hessian: Floats,
    cost: float,
    thorough: bool,
) -> bool:
    """From a minimum with mu held, set mu to where the cost promises to be lower, if anywhere."""
    slope, step, trial = scratch.vectors[0], scratch.vectors[1], scratch.vectors[2]
    # A cusp is a peak where the next day would have liked less volatility.
    appetite = days(objective.tape, at.SPARE, 0, len(returns))
    copy(appetite, days(objective.tape, at.STATE_SCORE, 1, len(returns)))
    best, best_cost = scratch.vectors[3], cost - _TRUSTED
    copy(best, x)
    patience, margin = _THOROUGH if thorough else _QUICK
    for side in (-1.0, 1.0):
        copy(trial, x)
        misses = 0
        for _ in range(_MOST_TRIED):
            if misses < patience:
                trial[0] = _next_candidate(returns, appetite, trial[0], side)
            elif side * trial[0] < 0:
                trial[0] = 0.0  # where days without a price change pile their cusps
            else:
                break
            promised = math.inf
            for _ in range(_MOST_STEPS):
                # The other parameters follow along, until little more is promised.
                reached = evaluate(objective, returns, trial, slope)
                hold_first(hessian, slope)
                if reached > best_cost + 5.0 or not next_step(region, scratch, trial, hessian):
                    break
                gain = -0.5 * dot(slope, step)
                promised = reached - gain
                if reached - min(gain, _TRUSTED) < best_cost:
                    best_cost = reached - min(gain, _TRUSTED)
                    copy(best, trial)
                if gain < _TRUSTED or reached - 2 * gain > best_cost:
                    break
                take_step(trial, trial, 1.0, step, region)
            if promised == math.inf:
                for i in range(1, len(x)):
                    trial[i] = x[i]
            misses = misses + 1 if promised > best_cost + margin else 0
    copy(x, best)
    return best_cost < cost - _TRUSTED


@subroutine
def _next_candidate(returns: Floats, appetite: Floats, mu: float, side: float) -> float:
    """The next cusp that is a peak, or a short stride on: between cusps lie smooth peaks."""
    candidate, distance = mu + side * _STRIDE, _STRIDE
    for t in range(len(returns)):
        ahead = side * (returns[t] - mu)
        if (ahead > 1e-12) & (ahead < distance) and (appetite[t] < 0 or returns[t] == 0):
            candidate, distance = returns[t], ahead
    return candidate
