"""Log-densities of the standardised shocks, with their derivatives."""

import math
from collections.abc import Callable
from functools import cache

from varcore.arrays import Floats
from varcore.compiled import callback, subroutine
from varcore.methods.garch.kernels import layout as at
from varcore.methods.garch.kernels.elementary import exp, log

# (shocks, parameters, score, gradient) -> the summed log-density. It writes each shock's
# derivative to `score`, and those of the shape parameters to `gradient`.
Density = Callable[[Floats, Floats, Floats, Floats], float]
_SIGNATURE = "float64(float64[::1], float64[::1], float64[::1], float64[::1])"


@cache
def compile_density(dist: str) -> Density:
    if dist == "t":
        return compile_density("skewt")  # with xi held at 1
    return callback({"normal": _normal, "skewt": _skewed_t, "ged": _ged}[dist], _SIGNATURE)


def _normal(shocks: Floats, theta: Floats, score: Floats, gradient: Floats) -> float:
    squares = 0.0
    for t in range(len(shocks)):
        squares += shocks[t] * shocks[t]
        score[t] = -shocks[t]
    return -0.5 * (squares + len(shocks) * math.log(2 * math.pi))


def _skewed_t(shocks: Floats, theta: Floats, score: Floats, gradient: Floats) -> float:
    n, nu, xi = len(shocks), 1 / theta[at.INVERSE_NU], theta[at.XI]
    constant = math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2) - 0.5 * math.log(math.pi * (nu - 2))
    constant_by_nu = 0.5 * (_digamma((nu + 1) / 2) - _digamma(nu / 2) - 1 / (nu - 2))
    mean_size = 2 * math.exp(constant) * (nu - 2) / (nu - 1)
    mean = mean_size * (xi - 1 / xi)
    deviation = math.sqrt(xi * xi + 1 / (xi * xi) - 1 - mean * mean)

    logs, pull, sided_pull, by_mean, by_deviation = 0.0, 0.0, 0.0, 0.0, 0.0
    inverse_xi, inverse_width = 1 / xi, 1 / (nu - 2)
    for t in range(n):
        raw = mean + deviation * shocks[t]
        stretch = xi if raw < 0 else inverse_xi
        x = raw * stretch
        base = 1.0 + x * x * inverse_width
        slope = -(nu + 1) * inverse_width * x / base
        logs += log(base)
        pull += slope * x
        sided_pull -= slope * abs(x)
        by_mean += slope * stretch
        by_deviation += slope * stretch * shocks[t]
        score[t] = slope * stretch * deviation

    by_deviation += n / deviation
    by_mean -= by_deviation * mean / deviation
    by_nu = n * constant_by_nu - 0.5 * logs - 0.5 * pull * inverse_width
    by_nu += by_mean * mean * (constant_by_nu + 1 / (nu - 2) - 1 / (nu - 1))
    gradient[at.INVERSE_NU] = -nu * nu * by_nu
    gradient[at.XI] = (
        sided_pull / xi
        + by_mean * mean_size * (1 + 1 / (xi * xi))
        + by_deviation * (xi - 1 / (xi * xi * xi)) / deviation
        - n * (1 - 1 / (xi * xi)) / (xi + 1 / xi)
    )
    return n * (constant + math.log(2 * deviation / (xi + 1 / xi))) - (nu + 1) / 2 * logs


def _ged(shocks: Floats, theta: Floats, score: Floats, gradient: Floats) -> float:
    n, inverse = len(shocks), theta[at.INVERSE_NU]
    nu = 1 / inverse
    log_width = 0.5 * (math.lgamma(inverse) - math.lgamma(3 * inverse))
    log_width_slope = 0.5 * (_digamma(inverse) - 3 * _digamma(3 * inverse))
    powers, weighted = 0.0, 0.0
    for t in range(n):
        z = shocks[t] + math.copysign(1e-100, shocks[t])
        log_size = log(abs(z)) - log_width
        power = exp(min(max(nu * log_size, -600.0), 600.0))
        powers += power
        weighted += power * log_size
        score[t] = -nu * power / z
    gradient[at.INVERSE_NU] = (
        -n * (nu + log_width_slope + _digamma(inverse))
        + nu * nu * weighted
        + nu * powers * log_width_slope
    )
    return n * (math.log(nu / 2) - log_width - math.lgamma(inverse)) - powers


@subroutine
def _digamma(x: float) -> float:
    result = 0.0
    while x < 12.0:
        result -= 1 / x
        x += 1.0
    s = 1 / (x * x)
    series = s * (1 / 12 - s * (1 / 120 - s * (1 / 252 - s * (1 / 240 - s / 132))))
    return result + math.log(x) - 0.5 / x - series
