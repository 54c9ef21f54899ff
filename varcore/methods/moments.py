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


def skew_and_excess_kurtosis(history: History) -> tuple[Floats, Floats]:
    """Zero for a window that does not move."""
    fitted = history.at_refits()
    moments = np.zeros((2, len(fitted)))
    for origin in range(len(fitted)):
        window = fitted.window(origin)
        centred = window - window.sum() / len(window)
        squares = centred * centred
        if (variance := squares.sum() / len(window)) > 1e-26:
            third, fourth = (squares * centred).sum(), (squares * squares).sum()
            moments[0, origin] = third / len(window) / variance**1.5
            moments[1, origin] = fourth / len(window) / variance**2 - 3
    return moments[0], moments[1]
