"""Columns that were read as prices or returns by a guess, and may well be something else."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from varcore.arrays import Floats
from varcore.data.frequency import PERIODS_PER_YEAR, detect_frequency
from varcore.data.tables.labels import normalised
from varcore.data.values import usual_deviation
from varcore.data.wording import quoted
from varcore.notes import Note, warning

_YIELD = re.compile(
    r"\b(yields?|ytm|juros|zins\w*|(interest|swap|policy|funds|repo|deposit) rate|sofr|sonia|estr"
    r"|\w*ibor\w*|fedfunds|dff|selic|(dgs|dtb|dfii|gs|usgg)\d+\w*|\d+ ?(y|yr|year|mo|month)s?)\b"
)
_YIELD_TICKERS = ("^TNX", "^TYX", "^FVX", "^IRX")
_PRICED = re.compile(r"\b(high yield|dividend|fund|etf|nav|prices?|futures?|index|return|pu)\b")
_HIGHEST_YIELD = 30
_PNL = re.compile(r"\b(p ?[nl]? ?l|p and l|profits?|loss|losses|resultado|lucro|gewinn|guv)\b")
# Yearly volatilities: few assets pass the first, and hardly any the second.
_WILD, _WILDEST = 0.75, 1.5


def yield_doubt(name: str, values: Floats) -> Note | None:
    """For a series that is taken for prices."""
    words = normalised(name)
    named = name.upper() in _YIELD_TICKERS or (_YIELD.search(words) and not _PRICED.search(words))
    if not named or np.nanmedian(values) > _HIGHEST_YIELD:
        return None
    cause = (
        f"{quoted(name)} looks like a yield, but is measured as a price. A bond loses when its "
        "yield rises, so the figure has the wrong size and the wrong side."
    )
    return by_differences_warning(cause, "yields", "Measure it as a yield", "yields")


def by_differences_warning(cause: str, kind: str, advice: str, values: str) -> Note:
    """`load` and the commands take `values`. A page sets the case's `moves`, which also serves
    tickers, and leaves a file's other columns alone."""
    return warning(cause, kind, advice, values=values).but(remedy=(advice, {"moves": values}))


def return_doubts(
    columns: list[Floats], name: str, kind: str, dates: pd.Index | None, percent_sign: bool
) -> Iterator[Note]:
    """For columns that were guessed to hold returns of this `kind`."""
    if percent_sign:
        return
    if _PNL.search(normalised(name)) and not {"%", "return"} & set(normalised(name).split()):
        yield warning(
            f"{quoted(name)} looks like profit and loss in money, but was read as returns.",
            "pnl",
            "Read it as money",
            values="pnl",
        )
        return
    frequency = "daily" if dates is None else detect_frequency(dates.unique().sort_values())
    as_decimals = usual_deviation(columns) * np.sqrt(PERIODS_PER_YEAR[frequency])
    in_percent = kind.startswith("percent")
    if in_percent:
        possible = "log" in kind or all(np.nanmin(values, initial=0) > -1 for values in columns)
        doubtful = possible and as_decimals < _WILDEST and "%" not in name
    else:
        doubtful = as_decimals > _WILD or "%" in name
    if doubtful:
        taken, other = ("percent", "decimals") if in_percent else ("decimals", "percent")
        yearly = as_decimals / 100 if in_percent else as_decimals
        yield warning(
            f"The returns in {quoted(name)} were guessed to be in {taken}, for a volatility "
            f"of {yearly:.1%} a year. If they are in {other}, every figure is about 100 times too "
            f"{'small' if in_percent else 'large'}. Setting `values={kind}` confirms the guess.",
            "units",
            f"Read them as {other}",
            values=kind.removeprefix("percent-") if in_percent else f"percent-{kind}",
        )
