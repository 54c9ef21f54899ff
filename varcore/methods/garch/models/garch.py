"""GARCH (Bollerslev, 1986): sigma^2 = omega + alpha e^2 + beta sigma^2."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from varcore.arrays import Floats
from varcore.compiled import inlined
from varcore.methods.base import Card
from varcore.methods.garch.family import GarchFamily
from varcore.methods.garch.kernels import layout as at
from varcore.methods.garch.kernels.elementary import log
from varcore.methods.garch.kernels.forward import Update
from varcore.methods.garch.space import MAX_PERSISTENCE, Space
from varcore.methods.garch.specification import Start, lag_terms, lag_values


@inlined
def news(residual: float, delta: float) -> tuple[float, float, float, float, float, float]:
    return residual * residual, 0.0, 2.0 * residual, 0.0, 0.0, 0.0


@inlined
def volatility(variance: float, delta: float) -> tuple[float, float, float, float]:
    precision = 1.0 / math.sqrt(variance)
    return precision, 0.5 * log(variance), 0.5 * precision * precision, 0.0


@inlined
def state(variance: float, delta: float) -> float:
    return variance


def sigma(variances: Floats, deltas: Floats) -> Floats:
    return np.sqrt(variances)


def add_weights(space: Space, news_weights: dict[int, float], q: int) -> None:
    """Omega and non-negative lag weights, which count towards persistence as given."""
    space.estimate(at.OMEGA, 1e-8, 100.0, nudge=1e-11)
    weights = news_weights | {at.BETA + i: 1.0 for i in range(q)}
    for slot, weight in weights.items():
        space.estimate(slot, 0.0, 1.5 / weight)
    space.at_most(weights, MAX_PERSISTENCE)


@dataclass(frozen=True)
class Garch(GarchFamily):
    name = "garch"
    title = "GARCH"
    card = Card(
        formula=r"\sigma_t^2 = \omega + \alpha\,e_{t-1}^2 + \beta\,\sigma_{t-1}^2",
        use="Markets whose calm and stormy spells alternate: VaR rises after a large move and "
        "then drifts back to its long-run level.",
        weakness="It treats gains and losses alike, and with normal shocks its tails are too thin.",
        source="Bollerslev (1986); Arruda (2021); BNDES (2014)",
    )
    update = Update(news, volatility, state, sigma)

    def add_variance_parameters(self, space: Space) -> None:
        add_weights(space, {at.FIRST + i: 1.0 for i in range(self.p)}, self.q)

    def starting_point(self, start: Start) -> tuple[float, float, float, float]:
        return 1 - start.reaction - start.memory, start.reaction, 0.0, 2.0

    def variance_parameters(self, theta: Floats, scale: float) -> dict[str, float]:
        alphas = lag_values("alpha", theta[at.FIRST :], self.p)
        return {"omega": theta[at.OMEGA] * scale**2, **alphas}

    def expected_news(self, thetas: Floats) -> tuple[float, float]:
        return 1.0, 0.0

    def variance_equation(self, params: pd.Series) -> tuple[str, list[tuple[float, str]]]:
        return r"\sigma_t^2", [
            *lag_terms(params, "alpha", r"e_{t-#}^2"),
            *lag_terms(params, "beta", r"\sigma_{t-#}^2"),
        ]
