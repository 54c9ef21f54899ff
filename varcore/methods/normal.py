"""The normal model with an equal-weight standard deviation."""

from dataclasses import dataclass

import numpy as np

from varcore.methods.base import Card, History, Method, Prediction
from varcore.methods.covariance import covariance_option, series_moments
from varcore.methods.distributions import Scaled, StandardNormal
from varcore.methods.options import mean_option
from varcore.parallel import Progress


@dataclass(frozen=True)
class Normal(Method):
    name = "normal"
    title = "Normal (variance-covariance)"
    card = Card(
        formula=r"\mathrm{VaR} = -\,z_p\,\sigma\sqrt{H}",
        use="A quick figure that splits cleanly into each position's share.",
        weakness="Real returns have fatter tails and changing volatility, so it understates "
        "risk at 99%.",
        source="Busic (2019)",
    )

    mean: str = mean_option("zero")
    covariance: str = covariance_option()

    def predict(self, history: History, horizon: int, progress: Progress) -> Prediction:
        mean, deviation = series_moments(history, self.mean, self.covariance)
        return Prediction(Scaled(StandardNormal(), horizon * mean, np.sqrt(horizon) * deviation))
