"""log and exp in plain arithmetic, good to the last digit or two.

The compiler cannot vectorise a loop that calls the C library, and these it can.
"""

import numpy as np

from varcore.compiled import inlined

_LN2 = 0.6931471805599453
_LN2_HIGH = 0.6931471803691238
_LN2_LOW = 1.9082149292705877e-10
_BITS_OF_ROOT_HALF = 0x3FE6A09E667F3BCD
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in a float's lowest bits


@inlined
def log(x: float) -> float:
    """For x > 0: split off a power of two, and sum the series of artanh on the rest."""
    bits = np.float64(x).view(np.int64)
    power = (bits - _BITS_OF_ROOT_HALF) >> 52
    rest = np.int64(bits - (power << 52)).view(np.float64)
    s = (rest - 1.0) / (rest + 1.0)
    s2 = s * s
    s4 = s2 * s2
    even = 1.0 + s4 * (1 / 5 + s4 * (1 / 9 + s4 * (1 / 13 + s4 * (1 / 17))))
    odd = 1 / 3 + s4 * (1 / 7 + s4 * (1 / 11 + s4 * (1 / 15 + s4 * (1 / 19))))
    unless_finite = x - x
    return np.float64(np.int32(power)) * _LN2 + 2.0 * s * (even + s2 * odd) + unless_finite


@inlined
def exp(x: float) -> float:
    """For |x| < 700: split off a power of two, and sum the Taylor series in parallel pairs."""
    shifted = x * (1 / _LN2) + _ROUNDER
    power = shifted - _ROUNDER
    r = x - power * _LN2_HIGH - power * _LN2_LOW
    r2 = r * r
    r4 = r2 * r2
    low = (1.0 + r) + r2 * (1 / 2 + r * (1 / 6))
    middle = (1 / 24 + r * (1 / 120)) + r2 * (1 / 720 + r * (1 / 5040))
    high = (1 / 40320 + r * (1 / 362880)) + r2 * (1 / 3628800 + r * (1 / 39916800))
    series = (low + r4 * middle) + (r4 * r4) * (high + r4 * (1 / 479001600))
    return series * np.int64((np.float64(shifted).view(np.int64) + 1023) << 52).view(np.float64)
