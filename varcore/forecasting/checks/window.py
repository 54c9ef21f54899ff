"""Figures that are out of keeping with the returns that they were made from."""

import numpy as np

from varcore.data.wording import day
from varcore.forecasting.checks.figure import Figure
from varcore.forecasting.checks.remedies import with_plain_history, with_steadier_method
from varcore.methods.pooled.method import Pooled
from varcore.notes import Note, warning

_FEWEST = 20  # returns that make a yardstick
_MANY_STILL, _COLLAPSED = 0.2, 0.5
_DOMINANT, _DECIDED = 0.25, 2.0
_FAR_ABOVE, _FAR_BELOW = 4.0, 3.0
_USUAL_ES = 2.0  # a very fat tail's ES, over its VaR
_SHORTEST_WINDOW = 250


def stale_prices(figure: Figure) -> Note | None:
    """Many periods without a move, which the method took for calm."""
    evidence = figure.evidence
    still = evidence.results == 0
    if max(still.mean(), still[-_FEWEST:].mean() / 2) < _MANY_STILL or still.all():
        return None
    plain = figure.yardsticks(evidence.moving)[1:].min() * np.sqrt(1 - still.mean())
    if isinstance(figure.method, Pooled) or figure.var >= _COLLAPSED * _capped(plain, figure):
        return None
    cause = (
        f"The price did not move in {still.sum():,} of the last {len(still):,} periods, and the "
        f"method takes that for calm: the VaR is {_share(figure.var / plain)} of what the moves "
        "themselves suggest."
    )
    return with_steadier_method(cause, "stale prices", figure.method, evidence.window)


def one_day(figure: Figure) -> Note | None:
    """One move holds much of the window's variance, and the figure is far above the rest's."""
    evidence = figure.evidence
    if not evidence.linear:
        return None  # A sold option is meant to lose nearly all in the one large move.
    results, place = evidence.results, evidence.largest
    if len(results) < _FEWEST or results[place] ** 2 <= _DOMINANT * (results @ results):
        return None
    plain = figure.yardsticks(evidence.without_largest).max()
    measure, times = _excess(figure, plain)
    if times < _DECIDED:
        return None
    cause = (
        f"One move, on {day(evidence.dates[place])}, decides the figure: the {measure} is "
        f"{_times(times)} what the rest of the window suggests. Check that the move is real, and "
        "judge whether it could happen again."
    )
    since = len(results) - place - 1
    needed = figure.method.shortest_window(evidence.horizon, 1 - figure.p)
    if since >= max(needed, _SHORTEST_WINDOW):
        return warning(cause, "one day", "Start the window after it", window=since)
    return with_plain_history(cause, "one day", figure.method, evidence.window, figure.p)


def far_from_yardsticks(figure: Figure) -> Note | None:
    """Far above the highest, or far below the lowest, of four plain estimates."""
    evidence = figure.evidence
    if len(evidence.results) < _FEWEST or (evidence.horizon > 1 and not evidence.linear):
        return None
    plain = figure.yardsticks(evidence.whole)
    measure, times = _excess(figure, plain.max())
    if times >= _FAR_ABOVE:
        size = f"The {measure} is {_times(times)} the highest"
    elif plain.min() > 0 and _FAR_BELOW * figure.var < _capped(plain.min(), figure):
        size = f"The VaR is {_share(figure.var / plain.min())} of the lowest"
    else:
        return None
    cause = f"{size} of the plain historical and normal estimates on the same window."
    if isinstance(figure.method, Pooled):
        return with_plain_history(cause, "yardstick", figure.method, evidence.window, figure.p)
    return with_steadier_method(cause, "yardstick", figure.method, evidence.window)


def _excess(figure: Figure, plain: float) -> tuple[str, float]:
    """The measure that is furthest above a plain VaR, and by how many times."""
    if plain <= 0:
        return "VaR", 0.0
    var, es = figure.var / plain, figure.es / (_USUAL_ES * plain)
    return ("VaR", var) if var >= min(es, _FAR_ABOVE) else ("expected shortfall", es)


def _capped(plain: float, figure: Figure) -> float:
    """The square root of time knows nothing of how much there is to lose."""
    return min(plain, figure.evidence.largest_loss or np.inf)


def _times(ratio: float) -> str:
    return f"{ratio:,.{0 if ratio >= 10 else 1}f} times"


def _share(ratio: float) -> str:
    return f"{ratio:.0%}" if ratio >= 0.01 else "under 1%"
