"""EGARCH (Nelson, 1991): ln sigma^2 = omega + alpha z + gamma (|z| - E|z|) + beta ln sigma^2.

The recursion centres |z| on the normal's mean size, and the published omega makes up the rest.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from varcore.arrays import Floats
from varcore.compiled import inlined
from varcore.methods.base import Card
from varcore.methods.garch.family import GarchFamily
from varcore.methods.garch.innovations import innovation
from varcore.methods.garch.kernels import layout as at
from varcore.methods.garch.kernels.elementary import exp
from varcore.methods.garch.kernels.forward import Update
from varcore.methods.garch.space import MAX_PERSISTENCE, Space
from varcore.methods.garch.specification import Start, lag_terms, lag_values

_NORMAL_SIZE = math.sqrt(2 / math.pi)
_REACH = 20.0  # sigma stays within exp(10) of the window's deviation, so nothing overflows
_USUAL = 2.0  # most days' log variance lies this near the window's
_SERIES = np.array([(-0.5) ** k / math.factorial(k) for k in range(16)])


@inlined
def news(shock: float, delta: float) -> tuple[float, float, float, float, float, float]:
    return shock, abs(shock) - _NORMAL_SIZE, 1.0, math.copysign(1.0, shock), 0.0, 0.0


@inlined
def volatility(log_variance: float, delta: float) -> tuple[float, float, float, float]:
    if abs(log_variance) < _USUAL:
        return _usual_precision(log_variance), 0.5 * log_variance, 0.5, 0.0
    if abs(log_variance) < _REACH:
        return exp(-0.5 * log_variance), 0.5 * log_variance, 0.5, 0.0
    if log_variance > 0:
        return math.exp(-0.5 * _REACH), 0.5 * _REACH, 0.0, 0.0
    return math.exp(0.5 * _REACH), -0.5 * _REACH, 0.0, 0.0


@inlined
def _usual_precision(x: float) -> float:
    """exp(-x / 2) to 13 digits by its series alone, which is ready in half the time of `exp`.

    Each day of the recursion waits for the one before, so this sets the pace of a fit.
    """
    x2 = x * x
    x4 = x2 * x2
    low = _four_terms(x, x2, 0) + x4 * _four_terms(x, x2, 4)
    high = _four_terms(x, x2, 8) + x4 * _four_terms(x, x2, 12)
    return low + (x4 * x4) * high


@inlined
def _four_terms(x: float, x2: float, k: int) -> float:
    return (_SERIES[k] + x * _SERIES[k + 1]) + x2 * (_SERIES[k + 2] + x * _SERIES[k + 3])


@inlined
def state(variance: float, delta: float) -> float:
    return math.log(variance)


def sigma(log_variances: Floats, deltas: Floats) -> Floats:
    return np.exp(0.5 * np.clip(log_variances, -_REACH, _REACH))


@dataclass(frozen=True)
class Egarch(GarchFamily):
    name = "egarch"
    title = "EGARCH"
    card = Card(
        formula=r"\ln\sigma_t^2 = \omega + \alpha\,z_{t-1} + \gamma\,(|z_{t-1}| - E|z|)"
        r" + \beta\ln\sigma_{t-1}^2",
        use="Strong asymmetry between falls and rises; a rise may even calm the market.",
        weakness="Volatility grows exponentially with the shock, so it overreacts to a crash, "
        "most of all over long horizons.",
        source="Nelson (1991); Mota and Fernandes",
    )
    update = Update(news, volatility, state, sigma, standardised=True)

    def add_variance_parameters(self, space: Space) -> None:
        space.estimate(at.OMEGA, -10.0, 10.0)
        for i in range(self.p):
            space.estimate(at.FIRST + i, -3.0, 3.0)
            space.estimate(at.SECOND + i, -3.0, 3.0)
        # With a negative beta, or if large shocks lowered volatility, errors in the recursion can
        # grow instead of fade. Such fits gain likelihood in the window and explode just after it.
        for i in range(self.q):
            space.estimate(at.BETA + i, 0.0, 1.5)
        space.at_most({at.BETA + i: 1.0 for i in range(self.q)}, MAX_PERSISTENCE)
        space.at_most({at.SECOND + i: -1.0 for i in range(self.p)}, 0.0)

    def starting_point(self, start: Start) -> tuple[float, float, float, float]:
        size = min(2 * start.reaction, 0.6)
        return 0.0, -0.7 * size * start.asymmetry, size, 2.0

    def variance_parameters(self, theta: Floats, scale: float) -> dict[str, float]:
        gammas = theta[at.SECOND : at.BETA]
        omega = theta[at.OMEGA] + (1 - theta[at.BETA :].sum()) * 2 * math.log(scale)
        return {
            "omega": omega + self.news_offset(theta[None]).sum(),
            **lag_values("alpha", theta[at.FIRST :], self.p),
            **lag_values("gamma", gammas, self.p),
        }

    def expected_news(self, thetas: Floats) -> tuple[float, float]:
        return 0.0, 0.0

    def news_offset(self, thetas: Floats) -> Floats:
        size = -2 * innovation(self.dist, thetas).partial_mean(np.zeros(1))
        return thetas[:, at.SECOND : at.BETA] * (size[:, None] - _NORMAL_SIZE)

    def variance_equation(self, params: pd.Series) -> tuple[str, list[tuple[float, str]]]:
        return r"\ln\sigma_t^2", [
            *lag_terms(params, "alpha", r"z_{t-#}"),
            *lag_terms(params, "gamma", r"(|z_{t-#}| - E|z|)"),
            *lag_terms(params, "beta", r"\ln\sigma_{t-#}^2"),
        ]
