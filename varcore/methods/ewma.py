"""RiskMetrics: an exponentially weighted variance with zero mean."""

from dataclasses import dataclass

import numpy as np

from varcore.methods.base import OK, Card, History, Method, Prediction
from varcore.methods.distributions import Scaled, StandardNormal
from varcore.methods.garch.estimation import Estimated
from varcore.methods.garch.fitted import Fitted
from varcore.methods.garch.kernels import layout as at
from varcore.methods.garch.models.garch import Garch
from varcore.methods.garch.space import blank_parameters
from varcore.methods.options import (
    auto_option,
    multiday_option,
    paths_option,
    seed_option,
    tail_option,
)
from varcore.methods.shocks import shock_distribution, shortest_for_tail, tail_notes
from varcore.parallel import Progress


@dataclass(frozen=True)
class Ewma(Method):
    name = "ewma"
    title = "EWMA (RiskMetrics)"
    card = Card(
        formula=r"\sigma_t^2 = \lambda\,\sigma_{t-1}^2 + (1-\lambda)\,r_{t-1}^2",
        use="Following today's volatility with nothing to estimate, even on a short history.",
        weakness="Normal tails understate rare losses, and volatility never returns to a "
        "long-run level.",
        source="RiskMetrics (1996); Busic (2019)",
    )

    decay: float | None = auto_option(
        "Decay", "Higher remembers longer. auto is 0.94, or 0.97 for monthly data.", 0.5, 0.9999
    )
    tail: str = tail_option("model")
    multiday: str = multiday_option("sqrt")
    paths: int = paths_option()
    seed: int = seed_option()

    def predict(self, history: History, horizon: int, progress: Progress) -> Prediction:
        fitted = self.fitted(history)
        shock = shock_distribution(self.tail, StandardNormal(), fitted.residuals, history.sizes)
        if horizon > 1 and self.multiday == "simulate":
            paths = fitted.outlook.simulated(shock, horizon, self.paths, self.seed, False, progress)
            return Prediction(paths, notes=tail_notes(shock))
        # The variance forecast is flat, so `sum` and `sqrt` agree.
        scale = np.sqrt(horizon) * fitted.outlook.next_sigma
        return Prediction(Scaled(shock, 0.0, scale), notes=tail_notes(shock))

    def shortest_window(self, horizon: int, level: float) -> int:
        return max(2, shortest_for_tail(self.tail, level))

    def decay_for(self, frequency: str) -> float:
        return self.decay or (0.97 if frequency == "monthly" else 0.94)

    def fitted(self, history: History) -> Fitted:
        """A GARCH(1,1) with known parameters, started at the window's mean squared return."""
        theta, count = blank_parameters(), len(history)
        theta[at.BETA] = self.decay_for(history.frequency)
        theta[at.FIRST] = 1 - theta[at.BETA]
        theta[at.OMEGA] = 1e-30  # a long run of zero returns must not divide by zero
        # One fixed scale for all windows: the recursion does not depend on it.
        known = Estimated(
            np.tile(theta, (count, 1)), np.ones(count), np.full(count, np.nan), np.full(count, OK)
        )
        return Fitted(Garch(mean="zero").problem, history, known)
