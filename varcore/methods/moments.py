"""Sample moments of every window."""

import numpy as np

from varcore.arrays import Floats
from varcore.methods.base import History


def mean_and_deviation(history: History, mean: str) -> tuple[Floats, Floats]:
    """The mean (or zero) and the ordinary standard deviation, as of each origin's latest refit."""
    fitted = history.at_refits()
    moments = np.empty((2, len(fitted)))
    for origin in range(len(fitted)):
        window = fitted.window(origin)
        centre = window.sum() / len(window)
        centred = window - centre
        moments[:, origin] = centre, np.square(centred).sum() / (len(window) - 1)
    return moments[0] if mean == "constant" else np.zeros(len(fitted)), np.sqrt(moments[1])
