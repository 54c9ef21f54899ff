"""Least squares for an ARMA model by damped Newton steps, from several starts on every window."""

import math
from typing import NamedTuple

import numpy as np

from varcore.arrays import Floats, Ints
from varcore.compiled import kernel, subroutine
from varcore.methods.ranges.kernels.squares import (
    PAD,
    by_partials,
    derivatives,
    half_squares,
    to_coefficients,
)

CONVERGED, RETRIED, LOST = range(3)

_EDGE = 0.999  # of a partial autocorrelation
_MOST_STEPS = 200
_TOLERANCE = 1e-13
_SAME_VALLEY = 0.01


class Scratch(NamedTuple):
    tape: Floats
    vectors: Floats
    matrices: Floats
    minima: Floats

    @classmethod
    def new(cls, longest: int, size: int, starts: int) -> "Scratch":
        side = max(size, 3)
        return cls(
            np.zeros((5, longest + 2 * PAD)),
            np.zeros((5, size)),
            np.zeros((5, side, side)),
            np.zeros((starts, size)),
        )


@subroutine
def _newton_step(
    point: Floats, slope: Floats, curvature: Floats, damping: float, factor: Floats, step: Floats
) -> bool:
    """Solve by Cholesky, holding what presses on a bound. False if the matrix is indefinite."""
    k = len(point)
    for i in range(k):
        held = abs(point[i]) >= _EDGE and point[i] * slope[i] < 0
        for j in range(i + 1):
            value = curvature[i, j] + (damping if i == j else 0.0)
            for m in range(j):
                value -= factor[i, m] * factor[j, m]
            if j < i:
                factor[i, j] = 0.0 if held else value / factor[j, j]
            elif held:
                factor[i, i] = 1e150
            elif value > 0:
                factor[i, i] = math.sqrt(value)
            else:
                return False
    for i in range(k):
        value = -slope[i]
        for m in range(i):
            value -= factor[i, m] * step[m]
        step[i] = value / factor[i, i]
    for i in range(k - 1, -1, -1):
        value = step[i]
        for m in range(i + 1, k):
            value -= factor[m, i] * step[m]
        step[i] = value / factor[i, i]
    return True


@subroutine
def _is_known(point: Floats, minima: Floats) -> bool:
    for row in range(len(minima)):
        near = True
        for i in range(len(point)):
            # Valleys narrow towards the edges.
            near &= abs(point[i] - minima[row, i]) < _SAME_VALLEY * (1.01 - abs(point[i]))
        if near:
            return True
    return False


@subroutine
def _descend(n: int, p: int, point: Floats, known: int, scratch: Scratch) -> float:
    """Move `point` to a minimum and give its cost; infinity if it finds none, or a known one."""
    x, tape, vectors, matrices = scratch.tape[4], scratch.tape, scratch.vectors, scratch.matrices
    coefficients, slope, step, trial = vectors[0], vectors[1], vectors[2], vectors[3]
    to_coefficients(point, p, coefficients)
    cost, damping, moved = half_squares(x, n, coefficients, p, tape), 1e-2, True
    for _ in range(_MOST_STEPS):
        if moved:
            derivatives(n, coefficients, p, tape, slope, matrices[0])
            by_partials(point, p, slope, matrices[0], matrices[2:])
        while not _newton_step(point, slope, matrices[0], damping * n, matrices[1], step):
            damping *= 4
            if damping > 1e30:
                return math.inf
        gain = 0.0
        for i in range(len(point)):
            gain -= slope[i] * step[i]
            trial[i] = min(max(point[i] + step[i], -_EDGE), _EDGE)
        if gain < _TOLERANCE * n:
            return cost
        to_coefficients(trial, p, coefficients)
        new_cost = half_squares(x, n, coefficients, p, tape)
        moved = new_cost < cost
        if moved:
            cost, damping = new_cost, max(damping / 5, 1e-12)
            for i in range(len(point)):
                point[i] = trial[i]
            if _is_known(point, scratch.minima[:known]):
                break
        else:
            damping = max(damping * 8, 1e-4)
    return math.inf


@kernel
def fit_windows(
    table: Floats,
    sizes: Ints,
    p: int,
    starts: Floats,
    first_round: int,
    scratch: Scratch,
    found: Floats,
    outcomes: Ints,
) -> None:
    """Fit each row, which has zero mean and unit variance.

    Starts after the `first_round` are tried only while none has converged.
    """
    point = scratch.vectors[4]
    for w in range(len(sizes)):
        n, best, known = sizes[w], math.inf, 0
        for t in range(n):
            scratch.tape[4, PAD + t] = table[w, t]
        for row in range(4):
            for t in range(PAD):
                scratch.tape[row, PAD + n + t] = 0.0
        outcomes[w] = LOST
        to_coefficients(starts[0], p, found[w])
        for start in range(len(starts)):
            if start >= first_round and known:
                break
            for i in range(len(point)):
                point[i] = starts[start, i]
            cost = _descend(n, p, point, known, scratch)
            if cost < math.inf:
                for i in range(len(point)):
                    scratch.minima[known, i] = point[i]
                known += 1
            if cost < best - 1e-9 * n:
                best, outcomes[w] = cost, CONVERGED if start < first_round else RETRIED
                to_coefficients(point, p, found[w])
