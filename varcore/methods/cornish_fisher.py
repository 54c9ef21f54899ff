"""The normal quantile, corrected for the window's skewness and kurtosis."""

from dataclasses import dataclass

import numpy as np

from varcore.methods.base import Card, History, Method, Prediction
from varcore.methods.distributions import Scaled
from varcore.methods.distributions.cubic import NormalCubic
from varcore.methods.moments import mean_and_deviation, skew_and_excess_kurtosis
from varcore.methods.options import mean_option
from varcore.notes import Note
from varcore.parallel import Progress


@dataclass(frozen=True)
class CornishFisher(Method):
    name = "cornish-fisher"
    title = "Cornish-Fisher"
    card = Card(
        formula=r"\mathrm{VaR} = -\sigma\left[z + \tfrac{S}{6}(z^2-1) + \tfrac{K}{24}(z^3-3z)"
        r" - \tfrac{S^2}{36}(2z^3-5z)\right]",
        use="Returns that are moderately skewed or fat-tailed, without choosing a distribution.",
        weakness="With strong skew or kurtosis the expansion stops being monotone, and its "
        "figures cannot be trusted.",
        source="Cornish and Fisher (1938)",
    )

    mean: str = mean_option("zero")

    def predict(self, history: History, horizon: int, progress: Progress) -> Prediction:
        mean, deviation = mean_and_deviation(history, self.mean)
        skew, kurtosis = skew_and_excess_kurtosis(history)
        # The moments of a sum of independent days.
        s, k = skew / np.sqrt(horizon), kurtosis / horizon
        shock = NormalCubic(
            np.column_stack([-s / 6, 1 - k / 8 + 5 * s**2 / 36, s / 6, k / 24 - s**2 / 18])
        )
        notes = []
        if bent := int((~shock.monotone).sum()):
            where = f"at {bent:,} of {len(history):,} origins" if len(history) > 1 else "here"
            notes.append(
                Note(
                    f"The Cornish-Fisher expansion is not monotone {where}: skewness and kurtosis "
                    "lie outside its range. Its quantiles were put back in order; treat them with "
                    "caution.",
                    "not monotone",
                )
            )
        distribution = Scaled(shock, horizon * mean, np.sqrt(horizon) * deviation)
        return Prediction(distribution, notes=tuple(notes))

    def shortest_window(self, horizon: int, level: float) -> int:
        return 20
