"""BFGS under linear constraints, resumable from an earlier point and its curvature."""

import math

from varcore.arrays import Floats
from varcore.compiled import subroutine
from varcore.methods.garch.kernels.likelihood import Objective, evaluate, has_cusps
from varcore.methods.garch.kernels.quadratic import (
    Region,
    Scratch,
    cholesky,
    hold_first,
    next_step,
    take_step,
)
from varcore.methods.garch.kernels.series import add_scaled, copy, dot, fill

_MAX_ITERATIONS = 400
_MAX_TRIALS = 12


@subroutine
def minimise(
    objective: Objective,
    region: Region,
    scratch: Scratch,
    returns: Floats,
    x: Floats,
    hessian: Floats,
    tolerance: float,
) -> float:
    """Move x to a local minimum and return its cost, or infinity on failure.

    It stops when the next step promises less than `tolerance`. A `hessian` that is not positive
    definite, as after `forget`, is measured afresh.
    """
    vectors, slack = scratch.vectors, scratch.slack
    slope, step, trial, trial_slope = vectors[0], vectors[1], vectors[2], vectors[3]
    cost = evaluate(objective, returns, x, slope)
    if cost == math.inf:
        return cost
    cost_when_measured = math.inf
    stalls = 0
    for iteration in range(_MAX_ITERATIONS):
        if has_cusps(objective):
            hold_first(hessian, slope)
        if not next_step(region, scratch, x, hessian):
            if cost > cost_when_measured - 1e-3 - tolerance:
                return cost  # A kink: fresh curvature brought nothing.
            cost_when_measured = cost
            _measure_curvature(objective, region, scratch, returns, x, hessian)
            continue
        descent = dot(slope, step)
        if -descent < 2 * tolerance:
            if iteration < 12 or cost > cost_when_measured - 1e-3:
                take_step(x, x, 1.0, step, region)
                return cost + 0.5 * descent
            # After a long way, the curvature may describe somewhere else.
            forget(hessian)
            continue

        # A weak Wolfe search, which also copes with the kinks of |residual|.
        length, shortest, longest = 1.0, 0.0, math.inf
        trial_cost = math.inf
        for attempt in range(_MAX_TRIALS):
            take_step(trial, x, length, step, region)
            trial_cost = evaluate(objective, returns, trial, trial_slope)
            if not trial_cost <= cost + 1e-4 * length * descent + 1e-13 * abs(cost):
                longest = length
                if shortest > 0.0:
                    length = shortest if attempt >= _MAX_TRIALS - 2 else (shortest + longest) / 2
                else:
                    rise = trial_cost - cost - length * descent
                    length *= min(max(-0.5 * length * descent / rise, 0.1), 0.5)
                trial_cost = math.inf
            elif dot(trial_slope, step) < 0.9 * descent and attempt < _MAX_TRIALS - 2:
                shortest = length
                length = min(4 * length, (length + longest) / 2, _room(step, slack, region))
                if length < 1.01 * shortest:
                    break
            else:
                break
        stalls = stalls + 1 if cost - trial_cost < 10 * tolerance else 0
        if trial_cost < math.inf:
            if has_cusps(objective):
                trial_slope[0] = slope[0]
            _learn_curvature(hessian, x, slope, trial, trial_slope, vectors[4], vectors[5])
            cost = trial_cost
            copy(x, trial)
            copy(slope, trial_slope)
        if trial_cost == math.inf or stalls > 3:
            forget(hessian)
            stalls = 0
    return math.inf


@subroutine
def forget(hessian: Floats) -> None:
    hessian[-1, -1] = 0.0


@subroutine
def _room(step: Floats, slack: Floats, region: Region) -> float:
    """How many times the step can be taken inside the region."""
    room = math.inf
    for c in range(len(slack)):
        approach = -dot(step, region.normals[c])
        if approach > 1e-13:
            room = min(room, slack[c] / approach)
    return room


@subroutine
def _learn_curvature(
    hessian: Floats,
    x: Floats,
    slope: Floats,
    new_x: Floats,
    new_slope: Floats,
    expected: Floats,
    change: Floats,
) -> None:
    """The BFGS update, with Powell's damping to keep the matrix positive definite."""
    fill(expected, 0.0)
    for i in range(len(x)):
        add_scaled(expected, new_x[i] - x[i], hessian[i])
    modelled, seen = 0.0, 0.0
    for i in range(len(x)):
        modelled += (new_x[i] - x[i]) * expected[i]
        seen += (new_x[i] - x[i]) * (new_slope[i] - slope[i])
    if not modelled > 0.0:
        return
    weight = 1.0 if seen >= 0.2 * modelled else 0.8 * modelled / (modelled - seen)
    for i in range(len(x)):
        change[i] = weight * (new_slope[i] - slope[i]) + (1 - weight) * expected[i]
    for i in range(len(x)):
        add_scaled(hessian[i], change[i] / max(seen, 0.2 * modelled), change)
        add_scaled(hessian[i], -expected[i] / modelled, expected)


@subroutine
def _measure_curvature(
    objective: Objective,
    region: Region,
    scratch: Scratch,
    returns: Floats,
    x: Floats,
    hessian: Floats,
) -> None:
    """The Hessian by differences of the gradient, stiffened until it is positive definite."""
    k = len(x)
    slope, trial, diagonal = scratch.vectors[0], scratch.vectors[2], scratch.vectors[4]
    for i in range(k):
        copy(trial, x)
        nudge = region.nudges[i] + 1e-6 * abs(x[i])
        nudge = nudge if x[i] + nudge <= region.high[i] else -nudge
        trial[i] += nudge
        finite = evaluate(objective, returns, trial, hessian[i]) < math.inf
        for j in range(k):
            hessian[i, j] = (hessian[i, j] - slope[j]) / nudge if finite else 0.0
    for i in range(k):
        diagonal[i] = max(abs(hessian[i, i]), 1e-2)
        for j in range(i):
            # The finer difference of the two is the more faithful.
            finer = hessian[i, j] if region.nudges[i] < region.nudges[j] else hessian[j, i]
            hessian[i, j], hessian[j, i] = finer, finer

    # Stiffening across a binding constraint leaves the curvature along it as it is: do that first.
    if has_cusps(objective):
        hold_first(hessian, slope)
    factor = scratch.matrices[0]
    for attempt in range(40):
        for i in range(k):
            copy(factor[i][:k], hessian[i])
        if cholesky(factor, k):
            return
        if attempt < 2:
            for c in range(len(scratch.slack)):
                if scratch.slack[c] < 1e-10:
                    normal, softness = region.normals[c], 0.0
                    for i in range(k):
                        softness += normal[i] * normal[i] / diagonal[i]
                    for i in range(k):
                        add_scaled(hessian[i], (2 + 8 * attempt) * normal[i] / softness, normal)
        else:
            for i in range(k):
                hessian[i, i] += diagonal[i] * math.exp(1.2 * attempt - 10.0)
