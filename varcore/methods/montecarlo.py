"""Geometric Brownian motion, by simulation."""

from dataclasses import dataclass

import numpy as np

from varcore.arrays import Floats
from varcore.methods.base import Card, History, Method, Prediction
from varcore.methods.covariance import covariance_option, series_moments
from varcore.methods.distributions import Scaled, Simulated
from varcore.methods.options import mean_option, option, paths_option, seed_option
from varcore.parallel import Progress


@dataclass(frozen=True)
class MonteCarlo(Method):
    name = "montecarlo"
    title = "Monte Carlo"
    card = Card(
        formula=r"P_{t+H} = P_t \exp\left(H\mu + \sigma\sqrt{H}\,\varepsilon\right)",
        use="Portfolios, where every position is revalued on each path.",
        weakness="It is only as good as its assumptions: volatility is constant, and with normal "
        "shocks it is the normal method plus noise.",
        source="Busic (2019)",
    )

    dist: str = option(
        "normal", "Distribution", "The shock over the horizon.", choices=("normal", "t")
    )
    nu: float = option(5.0, "Degrees of freedom", "For t shocks.", low=2.1, high=500.0)
    mean: str = mean_option("zero")
    covariance: str = covariance_option()
    paths: int = paths_option()
    seed: int = seed_option()

    def predict(self, history: History, horizon: int, progress: Progress) -> Prediction:
        mean, deviation = series_moments(history, self.mean, self.covariance)
        shock = Simulated.run(lambda rows: self.shocks(1), 1, self.paths)
        return Prediction(Scaled(shock, horizon * mean, np.sqrt(horizon) * deviation))

    def shocks(self, factors: int) -> Floats:
        """Uncorrelated shocks of unit variance, a row per factor; t shocks share their size."""
        normal, mixing = np.random.default_rng(self.seed).spawn(2)
        draws = normal.standard_normal((factors, self.paths))
        if self.dist == "t":
            draws *= np.sqrt((self.nu - 2) / mixing.chisquare(self.nu, self.paths))
        return draws
