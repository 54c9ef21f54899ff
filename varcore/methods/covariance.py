"""The `covariance` option: how a window's returns are weighed."""

import numpy as np

from varcore.arrays import Floats
from varcore.methods.base import History
from varcore.methods.ewma import Ewma
from varcore.methods.moments import mean_and_deviation
from varcore.methods.options import option


def covariance_option() -> str:
    return option(
        "equal",
        "Covariance",
        "equal: every day of the window counts the same. ewma: recent days count for more. "
        "shrunk: a portfolio's correlations are pulled towards their average (Ledoit and Wolf).",
        choices=("equal", "ewma", "shrunk"),
    )


def ewma_weights(size: int, decay: float) -> Floats:
    """Oldest first. The recursion starts at the window's mean square, so they add up to 1."""
    return (1 - decay) * decay ** np.arange(size - 1, -1, -1.0) + decay**size / size


def series_moments(history: History, mean: str, covariance: str) -> tuple[Floats, Floats]:
    """Mean and deviation of one series, for which shrinking changes nothing."""
    centre, deviation = mean_and_deviation(history, mean)
    if covariance == "ewma":
        decay = Ewma().decay_for(history.frequency)
        windows = map(history.at_refits().window, range(len(history)))
        deviation = np.sqrt([ewma_weights(len(x), decay) @ np.square(x) for x in windows])
    return centre, deviation
