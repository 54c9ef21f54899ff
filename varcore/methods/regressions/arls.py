"""ARLS (Ederington and Guan): the horizon's volatility on weighted past absolute returns."""

import math
from dataclasses import dataclass

import numpy as np

from varcore.arrays import Floats, Ints
from varcore.methods.base import Card, History
from varcore.methods.least_squares import NO_VARIANCE, kept_positive, repair_notes, row_means
from varcore.methods.regressions.family import Inputs, LongHorizon
from varcore.methods.regressions.grid import forward_means
from varcore.parallel import Progress

_SIZE_TO_SIGMA = math.sqrt(math.pi / 2)
_FLOOR = 0.1  # of the window's volatility
_NOTABLE_BIAS = 0.03


def expected_share(horizon: int) -> float:
    """The mean root mean square of `horizon` normal returns, as a share of their deviation."""
    halves = math.lgamma((horizon + 1) / 2) - math.lgamma(horizon / 2)
    return math.sqrt(2 / horizon) * math.exp(halves)


@dataclass(frozen=True)
class Arls(LongHorizon):
    name = "arls"
    title = "ARLS (long-horizon regression)"
    card = Card(
        formula=r"\sigma_{t+1..t+s} = \alpha_s + \gamma_s \sqrt{\pi/2}"
        r"\sum_{j=0}^{200} \beta_s^{\,j}\,|r_{t-j}|",
        use="Horizons of weeks or months: each gets its own memory, and absolute returns keep one "
        "crash from dominating.",
        weakness="Needs a long history. With a normal tail it understates risk over a few days.",
        source="Ederington and Guan (2005); Maia et al. (2016)",
    )
    coefficient_names = ("alpha", "gamma")

    def inputs(self, history: History, progress: Progress) -> Inputs:
        return Inputs(lambda rows: _SIZE_TO_SIGMA * np.abs(history.padded(rows))[None])

    def targets(self, returns: Floats, sizes: Ints, horizon: int) -> Floats:
        return np.sqrt(forward_means(returns**2, horizon))

    def volatility(self, fitted: Floats, returns: Floats, sizes: Ints) -> Floats:
        usual = np.sqrt(np.maximum(row_means(returns**2, sizes), NO_VARIANCE))
        return kept_positive(fitted, usual[:, None], _FLOOR)

    def notes(
        self, history: History, horizon: int, fitted: Floats, sigmas: Floats
    ) -> tuple[str, ...]:
        notes = repair_notes(fitted, sigmas, f"{_FLOOR:.0%} of the window's volatility")
        shortfall = 1 - expected_share(horizon)
        if self.tail == "model" and shortfall > _NOTABLE_BIAS:
            notes += (
                f"Over so short a horizon arls understates volatility, by {shortfall:.0%} for "
                "normal returns. tail=empirical makes up for it.",
            )
        return notes
