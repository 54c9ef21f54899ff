"""How far back each horizon's regression looks: its beta, and the lag weights that follow."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from varcore.data.wording import listed
from varcore.errors import InputError
from varcore.methods.base import FAILED, Fit, History
from varcore.methods.regressions.family import LongHorizon, RegressionFit, shortest_regression
from varcore.methods.regressions.kernels.weighted import BETAS, LAGS
from varcore.parallel import no_progress

HORIZONS = (1, 2, 3, 5, 10, 15, 21, 30, 42, 63, 90, 126, 189, 252)
RECENT = 5


@dataclass(frozen=True, eq=False)
class Memory:
    """`table` has a row per horizon, and `weights` a column per horizon that adds up to 1.

    In the table, `half_weight` is the number of latest periods that hold half the weight, `recent`
    the share of the last five, `slope` the coefficient of past sizes, `explained` the R squared,
    and `volatility` the forecast per period.
    """

    table: pd.DataFrame
    weights: pd.DataFrame
    observations: int
    notes: tuple[str, ...]


def memory_by_horizon(
    method: LongHorizon, history: History, horizons: Sequence[int] = HORIZONS
) -> Memory:
    """The regressions on the last window, for those horizons that it is long enough for."""
    last = history.rows(slice(-1, None))
    size, asked = int(last.sizes[0]), sorted(set(horizons))
    possible = [horizon for horizon in asked if shortest_regression(horizon) <= size]
    if not possible:
        raise InputError(
            f"The regressions weigh {LAGS + 1} lags, so they need at least "
            f"{shortest_regression(asked[0]):,} returns, and there are {size:,}. Load more "
            "history or lengthen the window.",
            "window",
        )
    inputs, rows = method.inputs(last, no_progress), []
    for horizon in possible:
        found = method.coefficients(last, inputs, horizon)
        if found.status[0] == FAILED:
            raise InputError(
                f"{method.title} could not be fitted to these {size:,} returns. Choose a longer "
                "window, or a period in which prices move."
            )
        sigma = method.latest(last, inputs, found)[1][0, 0]
        rows.append((found.betas[0], found.slopes[0, 0], found.explained[0], sigma))
    index = pd.Index(possible, name="horizon")
    table = pd.DataFrame(rows, index, ["beta", "slope", "explained", "volatility"])
    powers = table["beta"].to_numpy() ** np.arange(LAGS + 1)[:, None]
    weights = pd.DataFrame(powers / powers.sum(axis=0), columns=index).rename_axis("lag")
    table["half_weight"] = (weights.cumsum() < 0.5 - 1e-12).sum() + 1
    table["recent"] = weights.iloc[:RECENT].sum()
    return Memory(table, weights, size, _notes(table, asked[len(possible) :]))


def memory_of(fit: Fit) -> Memory:
    """Every horizon's regression on the window of an `arls` or `megarch` fit."""
    if not isinstance(fit, RegressionFit):
        raise InputError(f"{fit.method} has no regression per horizon. Fit arls or megarch.")
    return memory_by_horizon(fit._method, fit._history)


def _notes(table: pd.DataFrame, left_out: list[int]) -> tuple[str, ...]:
    events = {
        "beta is at an end of its range, 0.50 to 1.00": table["beta"].isin(BETAS[[0, -1]]),
        "the slope is negative: high volatility was followed by low in this window, which is "
        "more likely chance than a rule": table["slope"] < 0,
    }
    notes = [
        f"At a horizon of {listed(table.index[horizons], 20)}, {event}."
        for event, horizons in events.items()
        if horizons.any()
    ]
    if left_out:
        notes.append(
            f"The window is too short for horizons from {left_out[0]}, which needs "
            f"{shortest_regression(left_out[0]):,} returns."
        )
    return tuple(notes)
