"""The refit loop: follow the likelihood's peaks from each window to the next.

Each window starts from the last one's estimate and curvature, which takes a few evaluations. A
likelihood can have several peaks, and they trade places as the window moves. So the loop follows
rival peaks too, and keeps looking for new ones from cold starts.
"""

import math
from typing import NamedTuple

from varcore.arrays import Bools, Floats, Ints
from varcore.compiled import kernel, subroutine
from varcore.methods.garch.kernels import layout as at
from varcore.methods.garch.kernels.cusps import move_to_better_cusp
from varcore.methods.garch.kernels.likelihood import Objective, has_cusps
from varcore.methods.garch.kernels.optimiser import forget, minimise
from varcore.methods.garch.kernels.quadratic import Region, Scratch
from varcore.methods.garch.kernels.series import copy, dot, fill, total

CONVERGED, RESTARTED, LOST = range(3)
PEAKS = 4

_FIRST_TOLERANCE = 1e-10
_TOLERANCE = 3e-7
_ROUGH_TOLERANCE = 1e-4
_CALM_INTERVAL = 16  # days between cold starts while they all find the known peak
_ALERT_INTERVAL = 2
_ALERT_WINDOWS = 30
_MOST_HOPS = 10
_THOROUGH_INTERVAL = 3
_SAME = 0.002  # costs this close belong to one peak
_NEAR = 2.0  # a rival this close could take the lead from a better cusp
_HOPELESS = 6.0  # a rival this far behind in log-likelihood is let go
_UPHEAVAL = 6.0  # a return of this many deviations, entering or leaving, reshapes the likelihood
_JUMP = 10.0  # so does anything else that moves its peak by this much


class Peaks(NamedTuple):
    """Local optima, best first. The last row is the one being tried."""

    points: Floats
    hessians: Floats
    costs: Floats


class Estimates(NamedTuple):
    """A row per window."""

    points: Floats
    scales: Floats
    costs: Floats
    outcomes: Ints


@kernel
def follow_peaks(
    objective: Objective,
    region: Region,
    scratch: Scratch,
    peaks: Peaks,
    cold_starts: Floats,
    returns: Floats,
    starts: Ints,
    ends: Ints,
    stride: int,
    scaled: Floats,
    estimates: Estimates,
    abandoned: Bools,
) -> None:
    """Fill `estimates`. The windows lie `stride` days apart, and `scaled` has room for any one.

    Another thread may set `abandoned[0]` to end the loop.
    """
    points, hessians, costs = peaks
    fill(costs, math.inf)
    next_start, alert_until, scale = 0, 0, 1.0
    for w in range(len(ends)):
        if abandoned[0]:
            return
        window = scaled[: ends[w] - starts[w]]
        old_scale, scale = scale, standardise(returns[starts[w] : ends[w]], window)
        estimates.scales[w], estimates.outcomes[w] = scale, LOST
        if scale == 0.0:
            fill(costs, math.inf)
            continue

        known = 0
        while known < PEAKS and costs[known] < math.inf:
            if objective.free[0] == at.MU:
                points[known, 0] *= old_scale / scale
            known += 1
        interval = _ALERT_INTERVAL if w < alert_until else _CALM_INTERVAL
        tries = min(w * stride // interval - (w - 1) * stride // interval, len(cold_starts))
        if known == 0:
            tries = len(cold_starts)
        else:
            leaving = abs(returns[starts[w - 1]]) / scale if starts[w] > starts[w - 1] else 0.0
            if max(leaving, abs(window[-1])) > _UPHEAVAL:
                tries = len(cold_starts)

        # First the known peaks, then the cold starts, through one call so that it compiles once.
        job, warm_failed = 0, False
        tolerance = _TOLERANCE if known > 0 else _FIRST_TOLERANCE
        while job < known + tries:
            row = job if job < known else PEAKS
            if job >= known:
                copy(points[row], cold_starts[next_start])
                forget(hessians[row])
                next_start = (next_start + 1) % len(cold_starts)
            thorough = known == 0 or (w % _THOROUGH_INTERVAL == 0 and job < known)
            _climb(objective, region, scratch, window, peaks, row, tolerance, thorough)
            if job >= known and abs(costs[row] - costs[0]) > _SAME and costs[0] < math.inf:
                alert_until = w + _ALERT_WINDOWS
            job += 1
            if job >= known:
                _rank(peaks)
            if job == known and abs(costs[0] - estimates.costs[w - 1]) > _JUMP:
                tries, warm_failed = len(cold_starts), costs[0] == math.inf

        if costs[0] < math.inf:
            copy(estimates.points[w], points[0])
            estimates.costs[w] = costs[0]
            estimates.outcomes[w] = RESTARTED if warm_failed else CONVERGED


@subroutine
def _climb(
    objective: Objective,
    region: Region,
    scratch: Scratch,
    window: Floats,
    peaks: Peaks,
    row: int,
    fine: float,
    thorough: bool,
) -> None:
    """Take one row of `peaks` to its local optimum. A rival needs precision only if it may lead."""
    x, hessian = peaks.points[row], peaks.hessians[row]
    leader = math.inf if row == 0 else peaks.costs[0]
    tolerance = _ROUGH_TOLERANCE if leader < math.inf else fine
    fresh = row == PEAKS and leader < math.inf
    for hops_left in range(_MOST_HOPS, -1, -1):
        cost = minimise(objective, region, scratch, window, x, hessian, tolerance)
        peaks.costs[row] = cost
        if hops_left > 1 and cost < math.inf and has_cusps(objective):
            if fresh:
                # On the leader's cusp, the same hill is recognised by the same cost.
                x[0], fresh = peaks.points[0, 0], False
                continue
            contends = cost < leader + (_NEAR if thorough else 0.0) and abs(cost - leader) > _SAME
            if contends and move_to_better_cusp(
                objective, region, scratch, window, x, hessian, cost, thorough
            ):
                thorough = fine == _FIRST_TOLERANCE
                continue
        if tolerance == fine or not cost < leader - 1e-4:
            break
        tolerance = fine


@subroutine
def standardise(window: Floats, scaled: Floats) -> float:
    """Write the window in units of its own deviation, and return that: zero if it is constant."""
    mean = total(window) / len(window)
    for t in range(len(window)):
        scaled[t] = window[t] - mean
    deviation = math.sqrt(dot(scaled, scaled) / len(window))
    if deviation <= 1e-13:
        return 0.0
    for t in range(len(window)):
        scaled[t] = window[t] / deviation
    return deviation


@subroutine
def _rank(peaks: Peaks) -> None:
    """Sort by cost, and drop the peaks that are hopeless, found twice or one too many."""
    points, hessians, costs = peaks
    for sweep in range(2):
        for a in range(len(costs)):
            for b in range(a + 1, len(costs)):
                if costs[b] < costs[a]:
                    costs[a], costs[b] = costs[b], costs[a]
                    _swap(points[a], points[b])
                    for i in range(points.shape[1]):
                        _swap(hessians[a][i], hessians[b][i])
        for b in range(1, len(costs) if sweep == 0 else 0):
            for a in range(b):
                if costs[b] - costs[0] > _HOPELESS or abs(costs[b] - costs[a]) < _SAME:
                    costs[b] = math.inf
    costs[PEAKS] = math.inf


@subroutine
def _swap(left: Floats, right: Floats) -> None:
    for i in range(len(left)):
        left[i], right[i] = right[i], left[i]
