"""Historical simulation: tomorrow is drawn from the window's own returns."""

from dataclasses import dataclass, replace

import numpy as np

from varcore.limits import tail_probability
from varcore.methods.base import Card, History, Method, Prediction
from varcore.methods.distributions import Empirical, Predictive, Scaled, shortest_sample
from varcore.methods.distributions.weighted import AgeWeighted
from varcore.methods.options import option
from varcore.parallel import Progress


@dataclass(frozen=True)
class Historical(Method):
    name = "historical"
    title = "Historical simulation"
    card = Card(
        formula=r"\mathrm{VaR} = -\,r_{(p\,(n+1))}",
        use="A first look that assumes no distribution and is easy to explain.",
        weakness="Slow to notice a crisis and slow to forget one. It never exceeds the worst "
        "loss in the window.",
        source="Busic (2019); age weights after Boudoukh, Richardson and Whitelaw (1998)",
    )

    decay: float = option(
        1.0, "Age decay", "Below 1, older returns count for less.", low=0.5, high=1.0
    )
    multiday: str = option(
        "overlap",
        "Multi-day rule",
        "overlap: use the window's overlapping multi-day returns. "
        "sqrt: scale one day by the square root of the horizon.",
        choices=("overlap", "sqrt"),
    )
    quantile: str = option(
        "unbiased",
        "Quantile rule",
        "unbiased: rank p(n + 1). linear: Excel's PERCENTILE.INC, which is breached too often.",
        choices=("unbiased", "linear"),
    )

    def predict(self, history: History, horizon: int, progress: Progress) -> Prediction:
        span = self._span(horizon)
        sums = np.convolve(history.returns, np.ones(span), "valid")
        spans = replace(history, returns=sums, ends=history.ends - span + 1)
        linear = self.quantile == "linear"
        sample: Predictive = (
            Empirical(spans.padded, spans.sizes, linear)
            if self.decay == 1
            else AgeWeighted(spans.window, spans.sizes, self.decay, linear)
        )
        return Prediction(Scaled(sample, 0.0, np.sqrt(horizon / span)))

    def shortest_window(self, horizon: int, level: float) -> int:
        return shortest_sample(tail_probability(level)) + self._span(horizon) - 1

    def _span(self, horizon: int) -> int:
        return horizon if self.multiday == "overlap" else 1
