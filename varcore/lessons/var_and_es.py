"""VaR and ES on a histogram of real returns."""

import numpy as np

from varcore.charts.lessons import tail_chart
from varcore.data.samples import load_sample
from varcore.forecasting.rolling import forecast
from varcore.lessons.lesson import Control, Lesson, Scene, sp500_returns
from varcore.presentation.formats import level_text, percent
from varcore.presentation.scale import Scale


def scene(level: float) -> Scene:
    result = forecast(load_sample("sp500"), "historical", level)
    var = float(Scale.of(result).loss_share(result.var)[0])
    gains = np.expm1(sp500_returns().to_numpy())
    worse = -gains[gains < -var]
    return Scene(
        tail_chart(gains, var, worse.mean()),
        f"The {level_text(level)} VaR is {percent(var)}: {len(worse):,} of "
        f"{len(gains):,} days lost more, and their average loss, the ES, was "
        f"{percent(worse.mean())}.",
    )


LESSON = Lesson(
    "var-and-es",
    "VaR and ES",
    "What VaR and ES are",
    "Real data: the S&P 500's daily gains and losses, 1999 to 2018.",
    Control(
        "Confidence", (0.8, 0.85, 0.9, 0.925, 0.95, 0.975, 0.99, 0.995, 0.999), 0.95, level_text
    ),
    scene,
)
