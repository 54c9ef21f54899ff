"""Checks that a figure makes sense. Each is a function from a `Figure` to a note, or to None."""

from varcore.data.quality import SERIOUS
from varcore.forecasting.checks import model, window
from varcore.forecasting.checks.figure import Figure
from varcore.notes import Note, warnings_in

# Causes of a figure of the wrong size, the most specific first. One is enough.
_CAUSES = (
    window.stale_prices,
    window.one_day,
    model.drift,
    model.few_paths,
    window.far_from_yardsticks,
)
_OTHERS = (model.beyond_holdings, model.thin_tail)
_EXPLANATIONS = (*SERIOUS, "units", "yields", "pnl", "stale prices", "explosive", "bias")


def check(figure: Figure, known: tuple[Note, ...]) -> tuple[Note, ...]:
    """The warnings to add to those `known` of the data and the method."""
    explained = any(note.kind in _EXPLANATIONS for note in warnings_in(known))
    causes = () if explained else (test(figure) for test in _CAUSES)
    found = [next(filter(None, causes), None), *(test(figure) for test in _OTHERS)]
    return tuple(filter(None, found))
