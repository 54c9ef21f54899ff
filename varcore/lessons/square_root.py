"""The square-root rule against simulated paths, from a calm day and from a stormy one."""

from functools import cache

import pandas as pd

from varcore.charts.lessons import scaling_chart
from varcore.data.samples import load_sample
from varcore.forecasting.rolling import forecast
from varcore.lessons.lesson import Control, Lesson, Scene
from varcore.presentation.formats import percent
from varcore.presentation.scale import Scale

HORIZONS = (1, 2, 5, 10, 21, 42, 63, 95, 126)
DAYS = {"calm": "2017-10-18", "stormy": "2018-02-08"}
MODEL, LEVEL = "garch:dist=t,mean=zero", 0.99


@cache
def losses(mood: str) -> pd.DataFrame:
    """The VaR as a share of the position, by horizon and rule."""
    prices = load_sample("sp500").between(None, DAYS[mood])

    def share(rule: str, horizon: int) -> float:
        result = forecast(prices, f"{MODEL},multiday={rule},paths=40000", LEVEL, horizon, 1000)
        return float(Scale.of(result).loss_share(result.var)[0])

    rules = ("sqrt", "simulate")
    return pd.DataFrame({rule: [share(rule, h) for h in HORIZONS] for rule in rules}, HORIZONS)


def scene(horizon: int) -> Scene:
    calm, stormy = (losses(mood).loc[horizon].map(lambda x: percent(x, 1)) for mood in DAYS)
    panels = {(mood, day): losses(mood) for mood, day in DAYS.items()}
    return Scene(
        scaling_chart(panels, horizon),
        f"From the calm day the rule puts the {horizon}-day VaR at {calm['sqrt']} where simulation "
        f"finds {calm['simulate']}; from the stormy day, at {stormy['sqrt']} where simulation "
        f"finds {stormy['simulate']}.",
    )


LESSON = Lesson(
    "square-root",
    "Square-root rule",
    "Why the square-root rule fails",
    "Simulated paths: 40,000 from a Student t GARCH model fitted to the S&P 500's 1,000 returns "
    "up to each day.",
    Control("Horizon, in trading days", HORIZONS, 63, str),
    scene,
)
