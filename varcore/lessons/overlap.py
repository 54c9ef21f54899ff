"""A perfect model, tested on overlapping days with textbook and with valid p-values."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from varcore.charts.lessons import rejections_chart
from varcore.lessons.lesson import Control, Lesson, Scene
from varcore.limits import tail_probability
from varcore.presentation.formats import percent
from varcore.validation.tests.coverage import kupiec
from varcore.validation.tests.finding import SIGNIFICANCE
from varcore.validation.track_record import TrackRecord

BACKTESTS, FORECASTS, LEVEL = 2000, 504, 0.95


def backtests(horizon: int) -> pd.DataFrame:
    """By number of violations: how many backtests had it, and whether each p-value rejects it."""
    days = np.random.default_rng(0).standard_normal((BACKTESTS, FORECASTS + horizon)).cumsum(axis=1)
    outcomes = days[:, horizon:] - days[:, :FORECASTS]
    var = -ndtri(tail_probability(LEVEL)) * np.sqrt(horizon)
    counts, examples, times = np.unique(
        (outcomes < -var).sum(axis=1), return_index=True, return_counts=True
    )
    tests = [kupiec(TrackRecord.checked(outcomes[row], var, LEVEL, horizon)) for row in examples]
    columns = {
        "backtests": times,
        "textbook": [test.p_textbook <= SIGNIFICANCE for test in tests],
        "valid": [test.p_value <= SIGNIFICANCE for test in tests],
    }
    return pd.DataFrame(columns, counts)


def scene(horizon: int) -> Scene:
    table = backtests(horizon)
    textbook, valid = (
        table["backtests"][table[k]].sum() / BACKTESTS for k in ("textbook", "valid")
    )
    return Scene(
        rejections_chart(table, FORECASTS * tail_probability(LEVEL)),
        f"At a {horizon}-day horizon, the textbook test rejects a perfect model "
        f"{percent(textbook, 0)} of the time, and the valid test {percent(valid, 0)}.",
    )


LESSON = Lesson(
    "overlap",
    "Overlapping days",
    "Why a perfect model fails textbook tests",
    f"Simulated data: {BACKTESTS:,} backtests of {FORECASTS} forecasts each, on normal returns "
    "whose 95% VaR is known exactly. The test is Kupiec's, at the 5% level.",
    Control("Horizon, in trading days", (1, 2, 3, 5, 10, 21, 42, 63), 10, str),
    scene,
)
