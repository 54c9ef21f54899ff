"""The step of the optimiser: a small quadratic programme under linear constraints."""

import math
from typing import NamedTuple

from varcore.arrays import Floats, Ints
from varcore.compiled import subroutine
from varcore.methods.garch.kernels.series import dot, fill


class Region(NamedTuple):
    """Where parameters may lie: normals x >= limits, which includes low <= x <= high."""

    low: Floats
    high: Floats
    normals: Floats
    limits: Floats
    nudges: Floats  # the least step of a finite difference


class Scratch(NamedTuple):
    vectors: Floats  # 6 by k: the gradient, the step, and room to work
    slack: Floats
    matrices: Floats  # 4 by k + 1 by k + 1
    active: Ints


@subroutine
def hold_first(hessian: Floats, slope: Floats) -> None:
    """Make the next step leave the first parameter where it is."""
    for i in range(len(slope)):
        hessian[0, i], hessian[i, 0] = 0.0, 0.0
    hessian[0, 0], slope[0] = 1e3, 0.0


@subroutine
def cholesky(matrix: Floats, size: int) -> bool:
    """Factor the leading lower triangle in place. False if it is not positive definite."""
    for j in range(size):
        for i in range(j, size):
            value = matrix[i, j]
            for m in range(j):
                value -= matrix[i, m] * matrix[j, m]
            if i > j:
                matrix[i, j] = value / matrix[j, j]
            elif value > 1e-13 * matrix[j, j] and value > 0.0:
                matrix[j, j] = math.sqrt(value)
            else:
                return False
    return True


@subroutine
def _solve_lower(factor: Floats, size: int, vector: Floats) -> None:
    for i in range(size):
        for m in range(i):
            vector[i] -= factor[i, m] * vector[m]
        vector[i] /= factor[i, i]


@subroutine
def _solve_upper(factor: Floats, size: int, vector: Floats) -> None:
    for i in range(size - 1, -1, -1):
        for m in range(i + 1, size):
            vector[i] -= factor[m, i] * vector[m]
        vector[i] /= factor[i, i]


@subroutine
def next_step(region: Region, scratch: Scratch, x: Floats, hessian: Floats) -> bool:
    """Minimise slope'd + d'Hd / 2 with x + d inside the region, by an active-set method.

    False if the Hessian is not positive definite.
    """
    vectors, slack, work, active = scratch
    k, normals, slope, step = len(x), region.normals, vectors[0], vectors[1]
    for c in range(len(slack)):
        slack[c] = max(dot(x, normals[c]) - region.limits[c], 0.0)
    factor, whitened, gram = work[0], work[1], work[2]
    target, multipliers = work[3][0][:k], work[3][1]
    for i in range(k):
        for j in range(i + 1):
            factor[i, j] = hessian[i, j]
    if not cholesky(factor, k):
        return False
    fill(step, 0.0)
    held = 0
    for _ in range(6 * k + 6):
        # The minimum with the held constraints as equalities.
        for i in range(k):
            target[i] = -slope[i]
        _solve_lower(factor, k, target)
        for a in range(held):
            for i in range(k):
                whitened[a, i] = normals[active[a], i]
            _solve_lower(factor, k, whitened[a])
            for b in range(a + 1):
                gram[a, b] = dot(whitened[a][:k], whitened[b])
            multipliers[a] = -slack[active[a]] - dot(target, whitened[a])
        if not cholesky(gram, held):
            return True
        _solve_lower(gram, held, multipliers)
        _solve_upper(gram, held, multipliers)
        for a in range(held):
            for i in range(k):
                target[i] += multipliers[a] * whitened[a, i]
        _solve_upper(factor, k, target)

        # Walk towards it until another constraint is in the way.
        share, blocker = 1.0, -1
        for c in range(len(slack)):
            wanted = slack[c] + dot(target, normals[c])
            if wanted < -1e-13 and held < k and not _holds(active, held, c):
                room = max(slack[c] + dot(step, normals[c]), 0.0)
                if room / (room - wanted) < share:
                    share, blocker = room / (room - wanted), c
        for i in range(k):
            step[i] += share * (target[i] - step[i])
        if blocker >= 0:
            active[held] = blocker
            held += 1
            continue

        # Let go of a constraint that pulls instead of pushing.
        loosest, least = -1, -1e-9
        for a in range(held):
            if multipliers[a] < least:
                loosest, least = a, multipliers[a]
        if loosest < 0:
            break
        held -= 1
        active[loosest] = active[held]
    return True


@subroutine
def take_step(target: Floats, x: Floats, length: float, step: Floats, region: Region) -> None:
    for i in range(len(x)):
        value = x[i] + length * step[i]
        if value < region.low[i] + 1e-13:
            value = region.low[i]
        target[i] = min(value, region.high[i])


@subroutine
def _holds(active: Ints, held: int, constraint: int) -> bool:
    found = False
    for a in range(held):
        found |= active[a] == constraint
    return found
