"""A portfolio's make-up, in sentences."""

import numpy as np
import pandas as pd

from varcore.portfolio.holdings import Conventions
from varcore.portfolio.market.mapping import VARIANCE_WINDOW
from varcore.portfolio.portfolio import Portfolio
from varcore.presentation.formats import money, number, percent


def split_reading(parts: pd.DataFrame, measure: str, currency: str) -> str:
    """Of the table that `decompose` gives. The measure is VaR or ES."""
    suffix = "_es" if measure == "ES" else ""
    total, saved = parts.attrs[measure.lower()], parts.attrs[f"diversification{suffix}"]
    shares, alone = parts[f"share{suffix}"], total + saved
    if len(parts) == 1:
        return f"There is one {parts.index.name}, so nothing is diversified."
    sentences = []
    if total > 0:
        top, hedge = shares.idxmax(), shares.idxmin()
        sentences.append(
            f"The largest part of the {measure} is {top}, at {percent(shares[top], 0)}."
        )
        if shares[hedge] < -0.005:
            sentences.append(f"The best hedge is {hedge}, at {percent(shares[hedge], 0)}.")
    if alone > 0:
        effect = "saves" if saved >= 0 else "saves nothing: together they are riskier by"
        sentences.append(
            f"Held apart, the parts would add up to {money(alone, currency)}, so diversification "
            f"{effect} {money(abs(saved), currency)} ({percent(abs(saved) / alone, 0)})."
        )
    return " ".join(sentences) or "There is no risk to share out."


def correlation_reading(matrix: pd.DataFrame) -> str:
    if len(matrix) < 2:
        return "There is one risk factor, so nothing to correlate it with."
    rows, columns = np.triu_indices(len(matrix), 1)
    pairs = matrix.to_numpy()[rows, columns]
    top = np.abs(pairs).argmax()
    closest = f"{matrix.index[rows[top]]} and {matrix.index[columns[top]]}"
    return (
        f"The closest link is between {closest}, at {number(pairs[top])}. "
        f"The average over all pairs is {number(pairs.mean())}."
    )


def largest_factors(book: Portfolio, matrix: pd.DataFrame, most: int) -> pd.DataFrame:
    market = book.valuation.market
    sizes = pd.Series(np.abs(market.deltas(book.valuation.whole)), market.factors)[matrix.index]
    kept = matrix.index.isin(sizes.nlargest(most).index)
    return matrix.loc[kept, kept]


def change_text(old: float, new: float, currency: str) -> str:
    if money(old) == money(new):
        return f"Unchanged from {money(old, currency)}."
    share = f" {percent(abs(new - old) / old, 1)}" if old > 0 else ""
    return f"{'Up' if new > old else 'Down'}{share} from {money(old, currency)}."


def conventions_text(conventions: Conventions) -> str:
    kept = conventions.mapping
    if kept == "variance":
        kept = f"variance, as of the last {VARIANCE_WINDOW} returns"
    return (
        f"{conventions.reading} Each payment is discounted at the interpolated zero rate, and "
        f"split between two vertices so as to keep its {kept}. "
        "Gains and losses come from changes of yield alone, not from the passing of time."
    )
