"""APARCH (Ding, Granger and Engle, 1993):
sigma^delta = omega + alpha (|e| - gamma e)^delta + beta sigma^delta.

It is estimated as one weight on gains, alpha (1 - gamma)^delta, and one on losses,
alpha (1 + gamma)^delta. The likelihood is smooth in those even at gamma = 1, where shares sit.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from varcore.arrays import Floats
from varcore.compiled import inlined
from varcore.methods.base import Card
from varcore.methods.garch.family import GarchFamily
from varcore.methods.garch.innovations import sided_moments
from varcore.methods.garch.kernels import layout as at
from varcore.methods.garch.kernels.elementary import exp, log
from varcore.methods.garch.kernels.forward import Update
from varcore.methods.garch.models.garch import add_weights
from varcore.methods.garch.space import Space
from varcore.methods.garch.specification import Start, lag_terms, lag_values


@inlined
def news(residual: float, delta: float) -> tuple[float, float, float, float, float, float]:
    nonzero = residual + math.copysign(1e-60, residual)
    log_size = log(abs(nonzero))
    power = exp(min(delta * log_size, 600.0))
    gain = power if residual > 0 else 0.0
    loss = power - gain
    slope = delta / nonzero if residual != 0 else 0.0
    return gain, loss, gain * slope, loss * slope, gain * log_size, loss * log_size


@inlined
def volatility(power: float, delta: float) -> tuple[float, float, float, float]:
    inverse = 1.0 / delta
    log_sigma = log(power) * inverse
    return exp(-min(log_sigma, 600.0)), log_sigma, inverse / power, -log_sigma * inverse


@inlined
def state(variance: float, delta: float) -> float:
    return variance ** (delta / 2)


def sigma(powers: Floats, deltas: Floats) -> Floats:
    return powers ** (1 / deltas)


@dataclass(frozen=True)
class Aparch(GarchFamily):
    name = "aparch"
    title = "APARCH"
    card = Card(
        formula=r"\sigma_t^\delta = \omega + \alpha\,(|e_{t-1}| - \gamma\,e_{t-1})^\delta"
        r" + \beta\,\sigma_{t-1}^\delta",
        use="Long histories, where the data can choose both the asymmetry and how strongly "
        "large shocks count.",
        weakness="The power is hard to pin down, so estimates wander on short windows.",
        source="Ding, Granger and Engle (1993); BNDES (2014)",
    )
    update = Update(news, volatility, state, sigma, has_power=True)
    # A window with a wild day can peak at the highest power, far from the usual starts.
    further_starts = (Start(0.10, 0.80, 0.95, 3.9), Start(0.05, 0.85, 0.99, 4.0))

    def add_variance_parameters(self, space: Space) -> None:
        # Persistence is not linear here. E|z|^delta is rarely below a half, so this cap rules out
        # wild fits and leaves the stationary ones.
        sides = {side + i: 0.25 for side in (at.FIRST, at.SECOND) for i in range(self.p)}
        add_weights(space, sides, self.q)
        space.estimate(at.DELTA, 0.5, 4.0)

    def starting_point(self, start: Start) -> tuple[float, float, float, float]:
        gains, losses = (start.reaction * (1 + side * start.asymmetry) for side in (-1, 1))
        return 1 - start.reaction - start.memory, gains, losses, start.power

    def variance_parameters(self, theta: Floats, scale: float) -> dict[str, float]:
        delta = theta[at.DELTA]
        gains, losses = np.split(np.abs(theta[at.FIRST : at.BETA]) ** (1 / delta), 2)
        return {
            "omega": theta[at.OMEGA] * scale**delta,
            **lag_values("alpha", ((gains + losses) / 2) ** delta, self.p),
            **lag_values("gamma", (losses - gains) / np.maximum(gains + losses, 1e-300), self.p),
            "delta": delta,
        }

    def expected_news(self, thetas: Floats) -> tuple[Floats, Floats]:
        return sided_moments(self.dist, thetas, thetas[:, at.DELTA])

    def variance_equation(self, params: pd.Series) -> tuple[str, list[tuple[float, str]]]:
        shocks = [
            (alpha, rf"(|{residual}| {-gamma:+.4g}\,{residual})^\delta")
            for (alpha, residual), (gamma, _) in zip(
                lag_terms(params, "alpha", "e_{t-#}"), lag_terms(params, "gamma", ""), strict=True
            )
        ]
        return r"\sigma_t^\delta", [*shocks, *lag_terms(params, "beta", r"\sigma_{t-#}^\delta")]
