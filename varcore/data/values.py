"""Whether a column holds prices or returns, and in which unit."""

import re

import numpy as np

from varcore.arrays import Floats
from varcore.data.options import CHOICES
from varcore.data.tables.labels import Label, normalised
from varcore.data.wording import quoted
from varcore.errors import InputError
from varcore.notes import Note

MISSING_CODES = (-99.99, -999.0, -9999.0)  # as in Kenneth French's files
# A deviation between the two could be 20% in decimals, or 0.2% in percent.
_SURELY_DECIMAL, _SURELY_PERCENT = 0.12, 0.25
_RATE = re.compile(r"\b(yield|rate|taxa|juros|tasa|taux|tasso|zins\w*|stopa|\d+ ?[ym]r?)\b")


def looks_like_returns(values: Floats, label: Label) -> bool:
    """Returns change sign and forget their past; prices and yields do neither."""
    known = _moves(values)
    if len(known) < 2:
        return False
    negative = float((known < 0).mean())
    ranks = known.argsort().argsort()
    memory = float(np.corrcoef(ranks[1:], ranks[:-1])[0, 1]) if len(known) >= 8 else 0.0
    if label.says("return", "change"):
        return memory < 0.9 and (negative > 0 or float(np.abs(known).max()) < 0.5)
    # Returns keep the label Close through pct_change. Prices with a sign do not crowd around zero.
    crowded = len(known) >= 20 and np.median(np.abs(known)) < min(0.85 * known.std(), 5)
    priced = label.says("close", "last", "price", "nav") and not (crowded and memory < 0.3)
    return not priced and 0.15 < negative < 0.85 and len(known) >= 8 and memory < 0.6


def _moves(values: Floats) -> Floats:
    """Without the zeros of days on which nothing traded."""
    return values[~np.isnan(values) & ~np.isin(values, (0, *MISSING_CODES))]


def are_returns_of(returns: Floats, prices: Floats) -> bool:
    both = np.column_stack([returns[1:], np.diff(np.log(prices))])
    both = both[np.isfinite(both).all(axis=1)]
    return len(both) > 5 and bool(np.corrcoef(both.T)[0, 1] > 0.9)


def looks_like_volume(values: Floats) -> bool:
    """Amounts traded leap from one row to the next and fall back; a price keeps its level."""
    steps = np.diff(np.log(values[values > 0][:5_000]))
    if len(steps) < 8 or (values < 0).any() or np.median(np.abs(steps)) < 0.12:
        return False
    return bool(steps[1:] @ steps[:-1] < -0.2 * (steps @ steps))


def check_prices(values: Floats, label: Label, name: str) -> None:
    """A total return index is a price. Cumulative or gross returns are neither."""
    if label.says("log") and label.says("price", "close"):
        raise InputError(
            f"{quoted(name)} is labelled as the logarithm of a price. Give the prices themselves, "
            "or set the option `values` to 'prices' if that is what it holds.",
            "values",
            ("prices",),
        )
    if _RATE.search(normalised(name)) and not label.says("return"):
        return
    if label.says("return", "change") and not (values > 20).any() and np.isfinite(values).any():
        raise InputError(
            f"{quoted(name)} is labelled as returns but does not move like them; it may be "
            "cumulative, or 1 + return. Set the option `values` to say what it holds.",
            "values",
            ("prices", "returns", "percent-returns"),
        )


def usual_deviation(columns: list[Floats]) -> float:
    """One takeover or split must not turn decimals into percent."""
    known = np.concatenate([_moves(values) for values in columns])
    bounds = np.quantile(known, [0.01, 0.99], method="nearest").clip(-1e6, 1e6)
    return float(known.clip(*bounds).std())


def kind_of_returns(columns: list[Floats], label: Label, name: str, percent_sign: bool) -> str:
    """One of the choices for `values`."""
    called_simple = label.says("return", "change") or percent_sign or len(columns) > 1
    kind = "returns" if called_simple and not label.says("log") else "log-returns"
    deviation = usual_deviation(columns)
    # A % in the label may also stand over the decimals that a spreadsheet shows as percent.
    decimal, percent = (
        (0.04, _SURELY_DECIMAL) if "%" in name else (_SURELY_DECIMAL, _SURELY_PERCENT)
    )
    if percent_sign or deviation >= percent:
        return f"percent-{kind}"
    if deviation <= decimal:
        return kind
    raise InputError(
        f"The returns in {quoted(name)} have a deviation of {deviation:.2f}, which may be decimal "
        f"or percent. Set the option `values` to {kind!r} or 'percent-{kind}'.",
        "values",
        (kind, f"percent-{kind}"),
    )


def as_log_returns(values: Floats, kind: str, name: str) -> Floats:
    returns = np.where(np.isin(values, MISSING_CODES), np.nan, values)
    returns = returns / 100 if kind.startswith("percent") else returns
    impossible = np.abs(returns) > 50 if "log" in kind else returns <= -1
    if impossible.any():
        raise InputError(
            f"{quoted(name)} holds {values[impossible][0]:g}, which is impossible among "
            f"{CHOICES['values'][kind].lower()}. Correct it, or set the option `values`. For "
            "profits and losses in money, that is `values=pnl`.",
            "values",
            ("pnl",),
        )
    return returns if "log" in kind else np.log1p(returns)


def returns_note(kind: str) -> Note:
    form, unit = CHOICES["values"][kind].lower().split(", ")
    return Note(
        f"The values were read as {form} in {unit} form; the price shown is an index from 100. "
        "The option `values` changes that.",
        "returns",
    )
