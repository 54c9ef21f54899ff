"""The method `pooled`."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from varcore.data.prices import Prices
from varcore.methods.base import Card, History, Method, Prediction
from varcore.methods.options import option
from varcore.methods.pooled.formula import LAST_DAY, distribution
from varcore.methods.pooled.inputs import DAYS_IN, Inputs, read_inputs
from varcore.methods.pooled.moves import DEPTH, BookHistory, Moves, dates_of
from varcore.notes import WARNING, Note
from varcore.parallel import Progress

FEWEST_RETURNS = 60
_MANY_STILL = 0.1
_FEWEST_MOVES = 20


@dataclass(frozen=True)
class Pooled(Method):
    name = "pooled"
    title = "Pooled across markets"
    depth = DEPTH
    card = Card(
        formula=r"\mathrm{VaR}_{99\%} = s\,\sqrt{H\textstyle\sum_i w_i\,x_i^2}\;"
        r"\exp\textstyle\sum_j b_j\,t_j",
        use="A first choice for any market, and for as few as 60 returns. Recent moves, ranges "
        "and trends (x) and the series' own traits (t) scale its usual move (s), with weights "
        "that were estimated once on many markets.",
        weakness="It takes every market to behave like those it learnt from, and cannot foresee "
        "the break of a peg. Beyond a quarter, its weights rest on few crises.",
        source="This project; estimated on shares, funds, indices and currencies up to 2012",
    )

    ranges: bool = option(
        True, "Use highs and lows", "On the days on which they are sound. Otherwise only closes."
    )

    def predict(self, history: History, horizon: int, progress: Progress) -> Prediction:
        moves = Moves.of(history, self.ranges)
        inputs = self.inputs(moves, history.frequency, progress)
        lean = history.lean if isinstance(history, BookHistory) else 1.0
        outcome = distribution(inputs, horizon, DAYS_IN[history.frequency], lean)
        return Prediction(outcome, notes=(*_hindsight(history), *_stillness(history, moves)))

    def inputs(self, moves: Moves, frequency: str, progress: Progress) -> Inputs:
        return read_inputs(moves, frequency, progress)

    def reads(self, prices: Prices) -> Collection[str]:
        return ("high", "low") if self.ranges else ()

    def shortest_window(self, horizon: int, level: float) -> int:
        return FEWEST_RETURNS


def _hindsight(history: History) -> list[Note]:
    dates = dates_of(history)
    if dates is None or not (early := int((dates[history.ends - 1] < LAST_DAY).sum())):
        return []
    which = f"{early:,} of {len(history):,} origins lie" if len(history) > 1 else "This origin lies"
    text = (
        f"The pooled coefficients were estimated on data up to {LAST_DAY}. {which} before "
        "that day, so hindsight may flatter the result."
    )
    return [Note(text, "hindsight")]


def _stillness(history: History, moves: Moves) -> list[Note]:
    counts = moves.ends - moves.starts
    if few := int((counts < _FEWEST_MOVES).sum()):
        where = f"{few:,} of {len(counts):,} windows" if len(counts) > 1 else "the window"
        text = (
            f"The price moved fewer than {_FEWEST_MOVES} times in {where}, which is too little to "
            "measure its risk by. Lengthen the window, or use a series that is quoted more often."
        )
        return [Note(text, "stale prices", WARNING)]
    still = 1 - float(np.mean(counts / np.minimum(history.sizes, DEPTH)))
    if still < _MANY_STILL:
        return []
    text = (
        f"The price did not move in {still:.0%} of the periods. They are not taken for calm: the "
        "figure rests on the moves, and on how often they come."
    )
    return [Note(text, "still days")]
