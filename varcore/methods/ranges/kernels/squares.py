"""An ARMA model's sum of squared errors, with its exact gradient and Hessian.

x(t) = sum ar(i) x(t-i) + e(t) + sum ma(j) e(t-j), with x and e zero before the window. The search
moves the partial autocorrelations of both polynomials: inside (-1, 1) they give exactly the
stationary and invertible models.
"""

from varcore.arrays import Floats
from varcore.compiled import subroutine

MAX_LAGS = 5
PAD = 2 * MAX_LAGS  # zeros on both sides of a series, so that lags need no bounds check

# Rows of the tape: x / ma(B), the errors, and the errors / ma(B) forwards and backwards in time.
FILTERED, ERRORS, FORWARDS, BACKWARDS = range(4)


@subroutine
def to_coefficients(partials: Floats, p: int, coefficients: Floats) -> None:
    """The Durbin-Levinson recursion: p AR terms, then the MA terms."""
    for k in range(len(partials)):
        first, sign = (0, 1.0) if k < p else (p, -1.0)
        for i in range((k - first + 1) // 2):
            low, high = coefficients[first + i], coefficients[k - 1 - i]
            coefficients[first + i] = low - partials[k] * high
            coefficients[k - 1 - i] = high - partials[k] * low
        coefficients[k] = sign * partials[k]


@subroutine
def _divide(source: Floats, ma: Floats, n: int, direction: int, target: Floats) -> None:
    """target = source / ma(B), forwards or backwards in time."""
    t = PAD if direction > 0 else PAD + n - 1
    if len(ma) > 2:
        for _ in range(n):
            value = source[t]
            for j in range(len(ma)):
                value -= ma[j] * target[t - direction * (j + 1)]
            target[t] = value
            t += direction
        return
    first = ma[0] if len(ma) > 0 else 0.0
    second = ma[1] if len(ma) > 1 else 0.0
    last = before = 0.0
    for _ in range(n):
        last, before = source[t] - second * before - first * last, last
        target[t] = last
        t += direction


@subroutine
def _dot(left: Floats, left_lag: int, right: Floats, right_lag: int, n: int) -> float:
    a, b = left[PAD - left_lag :], right[PAD - right_lag :]
    total = 0.0
    for t in range(n):
        total += a[t] * b[t]
    return total


@subroutine
def half_squares(x: Floats, n: int, coefficients: Floats, p: int, tape: Floats) -> float:
    _divide(x, coefficients[p:], n, 1, tape[FILTERED])
    errors = tape[ERRORS][PAD:]
    for lag in range(p + 1):
        lagged = tape[FILTERED][PAD - lag :]
        if lag == 0:
            for t in range(n):
                errors[t] = lagged[t]
        else:
            weight = coefficients[lag - 1]
            for t in range(n):
                errors[t] -= weight * lagged[t]
    return 0.5 * _dot(tape[ERRORS], 0, tape[ERRORS], 0, n)


@subroutine
def derivatives(
    n: int, coefficients: Floats, p: int, tape: Floats, slope: Floats, curvature: Floats
) -> None:
    """By the coefficients, at the point of the last `half_squares`."""
    _divide(tape[ERRORS], coefficients[p:], n, 1, tape[FORWARDS])
    _divide(tape[ERRORS], coefficients[p:], n, -1, tape[BACKWARDS])
    for i in range(len(slope)):
        row, lag = (FILTERED, i + 1) if i < p else (FORWARDS, i - p + 1)
        slope[i] = -_dot(tape[ERRORS], 0, tape[row], lag, n)
        for j in range(i + 1):
            other, other_lag = (FILTERED, j + 1) if j < p else (FORWARDS, j - p + 1)
            value = _dot(tape[row], lag, tape[other], other_lag, n)
            if i >= p:
                bend = _dot(tape[BACKWARDS], 0, tape[other], lag + other_lag, n)
                value += bend if j < p else 2 * bend
            curvature[i, j] = curvature[j, i] = value


@subroutine
def by_partials(partials: Floats, p: int, slope: Floats, curvature: Floats, work: Floats) -> None:
    """Turn derivatives by the coefficients into derivatives by the partials, in place.

    Coefficients are linear in each partial, so unit differences are exact derivatives.
    """
    k = len(partials)
    jacobian, product, point, base, moved = work[0], work[1], work[2, 0], work[2, 1], work[2, 2]
    to_coefficients(partials, p, base)
    for i in range(k):
        for m in range(k):
            point[m] = partials[m] + (m == i)
        to_coefficients(point[:k], p, moved)
        for m in range(k):
            jacobian[i, m] = moved[m] - base[m]
        for m in range(k):
            product[i, m] = 0.0
            for other in range(k):
                product[i, m] += jacobian[i, other] * curvature[other, m]
    for i in range(k):
        for j in range(i + 1):
            for m in range(k):
                point[m] = partials[m] + (m in (i, j))
            to_coefficients(point[:k], p, moved)
            value = 0.0
            for m in range(k):
                value += product[i, m] * jacobian[j, m]
                if i != j:
                    value += slope[m] * (moved[m] - base[m] - jacobian[i, m] - jacobian[j, m])
            curvature[i, j] = curvature[j, i] = value
    for i in range(k):
        point[i] = 0.0
        for m in range(k):
            point[i] += jacobian[i, m] * slope[m]
    for i in range(k):
        slope[i] = point[i]
