"""Modified EGARCH (Ederington and Guan): the horizon's log variance on weighted past shocks."""

from dataclasses import dataclass, replace

import numpy as np

from varcore.arrays import Floats
from varcore.methods.base import Card, History, mishap
from varcore.methods.garch.models.egarch import Egarch
from varcore.methods.least_squares import NO_VARIANCE, in_use, row_means
from varcore.methods.options import option
from varcore.methods.regressions.family import Inputs, LongHorizon, mean_squares
from varcore.methods.regressions.grid import (
    RECENT_DAYS,
    Regressions,
    fitted_values,
    forward_means,
    row_counts,
)
from varcore.notes import Note, warning
from varcore.parallel import Progress

_NO_MOVE = 1e-12  # a return below this is rounding
_ZERO_STAND_IN = 0.01  # of the window's volatility
_REACH = 10.0  # forecasts stay below this multiple of the window's volatility


@dataclass(frozen=True)
class Megarch(LongHorizon):
    name = "megarch"
    title = "Modified EGARCH (long-horizon regression)"
    card = Card(
        formula=r"\ln V_{t+1..t+s} = \lambda_{1s} + \lambda_{2s}\sum_{j=0}^{200}\beta_s^{\,j}"
        r"|z_{t-j}| + \lambda_{3s}\sum_{j=0}^{200}\beta_s^{\,j} z_{t-j}",
        use="Horizons of weeks or months in markets where falls raise volatility more than rises.",
        weakness="Needs a long history. As published it gives about half the true volatility, "
        "which is corrected here unless correct=false.",
        source="Ederington and Guan (2010); Maia et al. (2016)",
    )
    coefficient_names = ("lambda1", "lambda2", "lambda3")

    correct: bool = option(
        True,
        "Correct the bias",
        "The regression forecasts a geometric mean of squared returns, which lies far below their "
        "variance. Turn this off for the published form.",
    )

    def inputs(self, history: History, progress: Progress) -> Inputs:
        egarch = Egarch().fitted(history, progress)

        def tables(rows: slice) -> Floats:
            shocks = egarch.residuals(rows)
            return np.array([np.abs(shocks), shocks])

        def recent(rows: slice) -> Floats:
            days = history.sizes[None, rows, None] + RECENT_DAYS
            return np.take_along_axis(tables(rows), days, axis=2)

        return Inputs(tables, recent, egarch.estimated.status)

    def targets(self, windows: History, horizon: int) -> Floats:
        returns, stand_in = windows.padded(), _ZERO_STAND_IN**2 * mean_squares(windows)
        squares = np.where(np.abs(returns) < _NO_MOVE, stand_in, returns**2)
        return forward_means(np.log(squares), horizon)

    def volatility(self, fitted: Floats, windows: History) -> Floats:
        usual = np.log(mean_squares(windows))
        # A geometric mean lies far below the variance where many returns are zero.
        low, high = usual + 2 * np.log(_ZERO_STAND_IN / _REACH), usual + 2 * np.log(_REACH)
        return np.exp(0.5 * np.clip(fitted, low, high))

    def correction(
        self, found: Regressions, tables: Floats, windows: History, horizon: int
    ) -> Floats:
        """The log of the window's mean ratio of the horizon's variance to its forecast.

        For normal returns that is 1.27. Fat tails need more, so it is measured.
        """
        sizes = windows.sizes
        if not self.correct:
            return np.zeros(len(sizes))
        fitted = fitted_values(tables, sizes, found.betas, found.constants, found.slopes)
        forecasts = self.volatility(fitted[:, :-horizon], windows) ** 2
        ratios = forward_means(windows.padded() ** 2, horizon) / forecasts
        return np.log(np.maximum(row_means(ratios, row_counts(sizes, horizon)), NO_VARIANCE))

    def notes(
        self, history: History, horizon: int, fitted: Floats, sigmas: Floats
    ) -> tuple[str, ...]:
        used = history.returns[: history.ends[-1]][in_use(history)]
        zeros = int((np.abs(used) < _NO_MOVE).sum())
        held = int((np.abs(np.log(sigmas) - 0.5 * fitted) > 1e-9).sum())
        notes: list[str] = []
        if zeros:
            notes.append(
                Note(
                    f"Of {len(used):,} returns, {zeros:,} had no move and so no logarithm. A move "
                    f"of {_ZERO_STAND_IN:.0%} of the window's volatility stands in.",
                    "still days",
                )
            )
        if held:
            text = (
                f"At {held:,} of {len(history):,} origins the forecast ran away, and was held "
                f"between {_ZERO_STAND_IN / _REACH:g} and {_REACH:g} times the window's volatility."
            )
            notes.append(mishap(text, "explosive", held, len(history)))
        if not self.correct and self.tail == "model":
            notes.append(
                warning(
                    "With `correct=false` the volatility is about half the truth (0.53 of it for "
                    "normal returns), as in the published model. Do not use it to set limits.",
                    "bias",
                    "Correct the bias",
                    method=str(replace(self, correct=True)),
                )
            )
        return tuple(notes)
