"""Where a portfolio's risk comes from."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from varcore.arrays import Floats, Ints, Sparse
from varcore.errors import InputError
from varcore.forecasting.rolling import latest_window
from varcore.forecasting.subject import data_notes
from varcore.limits import check_horizon, check_level, tail_probability
from varcore.methods.base import Method
from varcore.methods.registry import parse_method
from varcore.notes import Note, as_notes
from varcore.parallel import Progress, no_progress, part_of
from varcore.portfolio.analysis.sensitivities import factor_exposures
from varcore.portfolio.approaches.books import Books
from varcore.portfolio.approaches.dispatch import approach_for, riskless_note
from varcore.portfolio.holdings import label_names
from varcore.portfolio.market.formulas import NO_FACTOR
from varcore.portfolio.market.history import Market
from varcore.portfolio.portfolio import Portfolio
from varcore.portfolio.statements.headings import label_meant
from varcore.portfolio.valuation import Valuation

NO_LABEL = "(none)"


class _Split(NamedTuple):
    """Rows of exposures that add up to the portfolio."""

    names: list[str]
    market: Market
    parts: Sparse
    values: Floats
    directions: Sparse  # what one more unit of money in each part buys


def decompose(
    book: Portfolio,
    method: str | Method = "normal",
    level: float = 0.99,
    horizon: int = 1,
    window: int | None = None,
    *,
    by: str = "position",
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Today's VaR and ES, in money, with a row per position, currency, factor or label.

    `standalone` is the row's own VaR, `marginal` the rise in the total per unit of money added,
    `component` and `share` its part of the total, and `incremental` the fall in the total without
    it. The same five end in `_es` for ES. `attrs` holds var, es, diversification,
    diversification_es and notes.
    """
    if not isinstance(book, Portfolio):
        raise InputError("Only a portfolio can be decomposed. Build one with varcore.Portfolio.")
    names, market, parts, values, directions = _split(book.valuation, by)
    whole = book.valuation.whole  # a split by factor has more legs, whose parts cancel
    books = Books.around(np.pad(whole, (0, parts.shape[1] - len(whole))), parts)
    model = (method, level, horizon, window)
    risk, slopes, notes = _measure(book, market, books, *model, progress or no_progress)
    total, alone, without = np.split(risk, [1, 1 + len(names)], axis=1)
    measures = {
        "standalone": alone,
        "marginal": (directions @ slopes.T).T,
        "component": (parts @ slopes.T).T,
        "share": (parts @ slopes.T).T / np.where(total == 0, np.inf, total),
        "incremental": total - without,
    }
    columns = {name: rows[0] for name, rows in measures.items()}
    columns |= {f"{name}_es": rows[1] for name, rows in measures.items()}
    table = pd.DataFrame({"exposure": values, **columns}, pd.Index(names, name=by)) + 0.0
    (var, es), saved = total[:, 0].tolist(), (alone.sum(axis=1) - total[:, 0]).tolist()
    table.attrs = {"var": var, "es": es, "notes": notes}
    table.attrs |= {"diversification": saved[0], "diversification_es": saved[1]}
    return table


def components(
    book: Portfolio,
    method: str | Method,
    level: float,
    horizon: int,
    window: int | None,
    progress: Progress = no_progress,
) -> pd.Series:
    """Component VaR by position, with var and es in `attrs`. It measures no part by itself."""
    valuation = book.valuation
    model = (method, level, horizon, window)
    risk, slopes, _ = _measure(
        book, valuation.market, Books.around(valuation.whole), *model, progress
    )
    result = pd.Series(valuation.parts @ slopes[0], valuation.names)
    result.attrs = {"var": risk.item(0), "es": risk.item(1)}
    return result


def _measure(
    book: Portfolio,
    market: Market,
    books: Books,
    method: str | Method,
    level: float,
    horizon: int,
    window: int | None,
    progress: Progress,
) -> tuple[Floats, Floats, tuple[Note, ...]]:
    """VaR and ES of each book; then the first one's slopes, and the notes."""
    level, horizon, chosen = check_level(level), check_horizon(horizon), parse_method(method)
    if reason := book.unavailable(chosen):
        raise InputError(reason, "method")
    windows = latest_window(book, chosen, window, horizon, level)
    risky = books.risky(market, slice(windows.starts[0], windows.ends[0]))
    risk, slopes = np.zeros((2, len(books))), np.zeros((2, len(books.whole)))
    of_data = data_notes(book, chosen, windows)
    if risky.any():
        approach = approach_for(chosen, market, windows, horizon)
        gauge = approach.gauge(tail_probability(level), part_of(progress, 0.0, 0.3))
        risk[:, risky] = gauge.risk(books.some(np.flatnonzero(risky)), part_of(progress, 0.3, 0.8))
        if risky[0]:
            slopes = gauge.slopes(books.whole, risk[:, 0], part_of(progress, 0.8, 1.0))
            return risk, slopes, as_notes((*gauge.notes, *of_data), "method")
    return risk, slopes, (riskless_note(), *of_data)


def _split(valuation: Valuation, by: object) -> _Split:
    if isinstance(by, str) and by in _SPLITS:
        return _SPLITS[by](valuation)
    known = label_names(valuation.holdings)
    if not isinstance(by, str) or (label := label_meant(by, known)) is None:
        choices = (*_SPLITS, *known)
        raise InputError(
            f"by={by!r} is not allowed. Choose from {', '.join(choices)}.", "by", choices
        )
    return _by_group(valuation, [own.get(label, NO_LABEL) for own in valuation.holdings.labels])


def _by_position(valuation: Valuation) -> _Split:
    directions = _per_money(valuation.per_unit, valuation.unit_exposures)
    values = valuation.line_exposures
    return _Split(valuation.names, valuation.market, valuation.parts, values, directions)


def _by_currency(valuation: Valuation) -> _Split:
    return _by_group(valuation, [code or "base" for code in valuation.currencies])


def _by_group(valuation: Valuation, groups: list[str]) -> _Split:
    places, names = pd.factorize(np.array(groups))
    members = scipy.sparse.csr_array((np.ones(len(groups)), (places, np.arange(len(groups)))))
    parts, values = members @ valuation.parts, members @ valuation.line_exposures
    return _Split(names.tolist(), valuation.market, parts, values, _per_money(parts, values))


def _by_factor(valuation: Valuation) -> _Split:
    """A leg's factors are let move one by one: its price, any volatility, and last its exchange
    rate. Each step needs a twin of the leg, and its factor's part is what the step adds."""
    market, whole = valuation.market, valuation.whole
    price, rate, batches = list(market.price), list(market.rate), list(market.formulas.batches)
    entries: list[tuple[int, int, float]] = []  # factor, leg and money

    def twins(prices: Sequence[int]) -> Ints:
        price.extend(prices)
        rate.extend([NO_FACTOR] * len(prices))
        return np.arange(len(price) - len(prices), len(price))

    def share_out(factors: Sequence[int], steps: Sequence[int], money: float) -> None:
        entries.extend((factor, leg, money) for factor, leg in zip(factors, steps, strict=True))
        entries.extend(
            (factor, leg, -money) for factor, leg in zip(factors[1:], steps, strict=False)
        )

    for leg in np.flatnonzero(~market.by_formula).tolist():
        factors = [factor for factor in (price[leg], rate[leg]) if factor != NO_FACTOR]
        if factors:
            share_out(factors, [*twins(factors[:-1]), leg], whole[leg])
    for batch in market.formulas.batches:
        factors = [*batch.factors, *[batch.rate] * (batch.rate != NO_FACTOR)]
        blank = [NO_FACTOR] * len(batch.legs)
        partial = [
            replace(batch, legs=twins(blank), rate=NO_FACTOR, moving=count)
            for count in range(1, len(factors))
        ]
        batches += partial
        for *steps, leg in zip(*(each.legs for each in partial), batch.legs, strict=True):
            share_out(factors, [*steps, leg], whole[leg])
    owners, legs, money = zip(*entries, strict=True)
    parts = scipy.sparse.csr_array((money, (owners, legs)), (len(market.factors), len(price)))
    held = np.flatnonzero(abs(parts).sum(axis=1))
    names, values = [market.factors[factor] for factor in held], factor_exposures(valuation)[held]
    formulas = replace(market.formulas, batches=tuple(batches))
    widened = replace(market, price=np.array(price), rate=np.array(rate), formulas=formulas)
    return _Split(names, widened, parts[held], values, _per_money(parts[held], values))


def _per_money(parts: Sparse, values: Floats) -> Sparse:
    """Zero for a group whose longs and shorts cancel: it has no unit to add."""
    has_value = np.abs(values) > 1e-12 * abs(parts).sum(axis=1)
    return scipy.sparse.diags_array(1 / np.where(has_value, values, np.inf)) @ parts


_SPLITS = {"position": _by_position, "currency": _by_currency, "factor": _by_factor}
