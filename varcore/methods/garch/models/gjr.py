"""GJR (Glosten, Jagannathan and Runkle, 1993), also called TARCH:
sigma^2 = omega + (alpha + gamma [e < 0]) e^2 + beta sigma^2.

It is estimated as one weight on gains (alpha) and one on losses (alpha + gamma).
"""

from dataclasses import dataclass

import pandas as pd

from varcore.arrays import Floats
from varcore.compiled import inlined
from varcore.methods.base import Card
from varcore.methods.garch.family import GarchFamily
from varcore.methods.garch.innovations import loss_share_of_variance
from varcore.methods.garch.kernels import layout as at
from varcore.methods.garch.models.garch import Garch, add_weights
from varcore.methods.garch.space import Space
from varcore.methods.garch.specification import Start, lag_terms, lag_values


@inlined
def news(residual: float, delta: float) -> tuple[float, float, float, float, float, float]:
    gain, loss = max(residual, 0.0), min(residual, 0.0)
    return gain * gain, loss * loss, 2.0 * gain, 2.0 * loss, 0.0, 0.0


@dataclass(frozen=True)
class Gjr(GarchFamily):
    name = "gjr"
    title = "GJR-GARCH"
    card = Card(
        formula=r"\sigma_t^2 = \omega + (\alpha + \gamma\,[e_{t-1}<0])\,e_{t-1}^2"
        r" + \beta\,\sigma_{t-1}^2",
        use="Shares and indices, where a fall raises volatility more than a rise does.",
        weakness="It needs a few years of data, and one extreme day can move its estimates.",
        source="Glosten, Jagannathan and Runkle (1993); the TARCH of Mota and Fernandes",
    )
    update = Garch.update._replace(news=news)

    def add_variance_parameters(self, space: Space) -> None:
        sides = {side + i: 0.5 for side in (at.FIRST, at.SECOND) for i in range(self.p)}
        add_weights(space, sides, self.q)

    def starting_point(self, start: Start) -> tuple[float, float, float, float]:
        gains, losses = (start.reaction * (1 + side * start.asymmetry) for side in (-1, 1))
        return 1 - start.reaction - start.memory, gains, losses, 2.0

    def variance_parameters(self, theta: Floats, scale: float) -> dict[str, float]:
        gains, losses = theta[at.FIRST : at.SECOND], theta[at.SECOND : at.BETA]
        return {
            "omega": theta[at.OMEGA] * scale**2,
            **lag_values("alpha", gains, self.p),
            **lag_values("gamma", losses - gains, self.p),
        }

    def expected_news(self, thetas: Floats) -> tuple[Floats, Floats]:
        losses = loss_share_of_variance(self.dist, thetas)
        return 1 - losses, losses

    def variance_equation(self, params: pd.Series) -> tuple[str, list[tuple[float, str]]]:
        return r"\sigma_t^2", [
            *lag_terms(params, "alpha", r"e_{t-#}^2"),
            *lag_terms(params, "gamma", r"e_{t-#}^2\,[e_{t-#}<0]"),
            *lag_terms(params, "beta", r"\sigma_{t-#}^2"),
        ]
