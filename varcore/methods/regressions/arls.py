"""ARLS (Ederington and Guan): the horizon's volatility on weighted past absolute returns."""

import math
from dataclasses import dataclass

import numpy as np

from varcore.arrays import Floats
from varcore.methods.base import Card, History
from varcore.methods.least_squares import kept_positive, repair_notes
from varcore.methods.regressions.family import FITTING, Inputs, LongHorizon, mean_squares
from varcore.methods.regressions.grid import (
    RECENT_DAYS,
    Regressions,
    forward_means,
    regress_running,
)
from varcore.notes import Note
from varcore.parallel import Progress, blocks, parallel_map

_RUN_LENGTH = 1000
_FLOOR = 0.1  # of the window's volatility
_NOTABLE_BIAS = 0.03


def _sizes(returns: Floats) -> Floats:
    return math.sqrt(math.pi / 2) * np.abs(returns)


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
        return Inputs(
            lambda rows: _sizes(history.padded(rows))[None],
            lambda rows: _sizes(history.returns[history.ends[rows, None] + RECENT_DAYS])[None],
        )

    def targets(self, windows: History, horizon: int) -> Floats:
        return np.sqrt(forward_means(windows.padded() ** 2, horizon))

    def regressions(
        self, history: History, inputs: Inputs, horizon: int, progress: Progress
    ) -> list[tuple[Regressions, Floats]]:
        """Windows that overlap share their rows, so each day's products are computed once."""
        refits = history.rows(slice(None, None, history.refit_every))
        if (refits.starts[1:] >= refits.ends[:-1]).any():
            return super().regressions(history, inputs, horizon, progress)

        def solve(rows: slice) -> tuple[Regressions, Floats]:
            windows = refits.rows(rows)
            starts = windows.starts - windows.starts[0]
            returns = history.returns[windows.starts[0] : windows.ends[-1]]
            targets = self.targets(History.whole(returns), horizon)[0]
            found = regress_running(_sizes(returns), targets, starts, windows.sizes, horizon)
            return found, np.zeros(len(windows))

        return parallel_map(solve, blocks(len(refits), _RUN_LENGTH), progress, FITTING)

    def volatility(self, fitted: Floats, windows: History) -> Floats:
        return kept_positive(fitted, np.sqrt(mean_squares(windows)), _FLOOR)

    def notes(
        self, history: History, horizon: int, fitted: Floats, sigmas: Floats
    ) -> tuple[str, ...]:
        notes = repair_notes(fitted, sigmas, f"{_FLOOR:.0%} of the window's volatility")
        shortfall = 1 - expected_share(horizon)
        if self.tail == "model" and shortfall > _NOTABLE_BIAS:
            notes += (
                Note(
                    f"Over so short a horizon arls understates volatility, by {shortfall:.0%} for "
                    "normal returns. `tail=empirical` makes up for it.",
                    "bias",
                ),
            )
        return notes
