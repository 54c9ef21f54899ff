"""Black's formula, compiled. With the right carry it is also Black-Scholes-Merton and
Garman-Kohlhagen."""

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial
from scipy.special import erfcx

from varcore.arrays import Floats
from varcore.compiled import inlined, kernel
from varcore.methods.garch.kernels.elementary import exp

LOWEST_VOLATILITY, HIGHEST_VOLATILITY = 1e-6, 50.0

_PIVOT = 5.0
_DEGREE = 19
_TINY = 1e-12
_LOWEST_EXPONENT = -600.0


def _tail_series() -> Floats:
    """N(-d) exp(d²/2) (d + pivot) is nearly flat in u = (d - pivot) / (d + pivot), so a short
    polynomial gives the normal tail to 13 digits however far out, in a loop that vectorises."""

    def flattened(u: Floats) -> Floats:
        d = _PIVOT * (1 + u) / (1 - u)
        return erfcx(d / np.sqrt(2)) / 2 * (d + _PIVOT)

    series = Chebyshev.interpolate(flattened, _DEGREE).convert(kind=Polynomial)
    return np.array(series.coef[::-1], np.float64)


_SERIES = _tail_series()


def option_values(
    terms: Floats, spots: Floats, scales: Floats, elapsed: float = 0.0, shift: float = 0.0
) -> Floats:
    """A row per option and a column per scenario.

    A row of `terms` is: 1 for a call or -1 for a put; the strike; years to expiry; the rate and the
    yield, continuous; the volatility; and 1 if it is never worth less than its exercise. In a
    scenario the volatility is its own times `scales`, plus `shift`. All are decimals.
    """
    values = np.empty((len(terms), len(spots)))
    spots, scales = np.array(spots, np.float64), np.array(scales, np.float64)
    logs = np.log(np.maximum(spots, 1e-300))
    _fill(np.array(terms, np.float64), spots, logs, scales, float(elapsed), float(shift), values)
    return values


def implied_volatility(terms: Floats, spot: float, price: float) -> float:
    """For one row of terms, and a price within `price_bounds`."""
    from scipy.optimize import brentq  # slow to import

    european = np.array([[*terms[:5], 1.0, 0.0]])

    def excess(volatility: float) -> float:
        return option_values(european, np.array([spot]), np.array([volatility])).item() - price

    if excess(LOWEST_VOLATILITY) >= 0:
        return LOWEST_VOLATILITY
    if excess(HIGHEST_VOLATILITY) <= 0:
        return HIGHEST_VOLATILITY
    return brentq(excess, LOWEST_VOLATILITY, HIGHEST_VOLATILITY, xtol=1e-14)


def price_bounds(terms: Floats, spot: float) -> tuple[float, float]:
    """What one option is worth with no volatility, and with any amount of it."""
    unit = np.array([[*terms[:5], 1.0, terms[6]]])
    extremes = np.array([0.0, HIGHEST_VOLATILITY])
    low, high = option_values(unit, np.full(2, spot), extremes)[0].tolist()
    return low, high


@inlined
def _tail(u: float) -> float:
    square, odd, even = u * u, _SERIES[0], _SERIES[1]
    for place in range(2, _DEGREE, 2):
        odd = odd * square + _SERIES[place]
        even = even * square + _SERIES[place + 1]
    return odd * u + even


@kernel
def _fill(
    terms: Floats,
    spots: Floats,
    logs: Floats,
    scales: Floats,
    elapsed: float,
    shift: float,
    values: Floats,
) -> None:
    """The forward's intrinsic value, plus the value of the option that is out of the money. A
    call and a put share the second, so parity holds to the last digit."""
    for option in range(len(terms)):
        sign, strike, expiry = terms[option, 0], terms[option, 1], terms[option, 2]
        rate, volatility, american = terms[option, 3], terms[option, 5], terms[option, 6]
        years = max(expiry - elapsed, 0.0)
        drift = (rate - terms[option, 4]) * years
        carry, discount, root = np.exp(drift), np.exp(-rate * years), np.sqrt(years)
        offset, row = drift - np.log(strike), values[option]
        for i in range(len(spots)):
            forward = spots[i] * carry
            spread = max((volatility * scales[i] + shift) * root, _TINY)
            centre = abs(logs[i] + offset) / spread
            near, far = centre - 0.5 * spread, centre + 0.5 * spread
            near_inverse, far_inverse = 1 / (abs(near) + _PIVOT), 1 / (far + _PIVOT)
            near_tail = _tail(1 - 2 * _PIVOT * near_inverse) * near_inverse
            far_tail = _tail(1 - 2 * _PIVOT * far_inverse) * far_inverse
            bell = exp(max(-0.5 * near * near, _LOWEST_EXPONENT))
            share = (
                bell * (near_tail - far_tail) if near >= 0 else 1 - bell * (near_tail + far_tail)
            )
            time_value = max(min(forward, strike), 0.0) * share if spread > _TINY else 0.0
            value = discount * (max(sign * (forward - strike), 0.0) + time_value)
            row[i] = max(value, american * sign * (spots[i] - strike))
