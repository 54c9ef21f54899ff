"""A history of yields, and the zero-coupon bonds at its vertices."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
import pandas as pd

from varcore.arrays import Floats
from varcore.data.wording import counted, listed, quoted
from varcore.errors import InputError
from varcore.portfolio.checks import MAX_YEARS
from varcore.portfolio.market.bootstrap import bootstrap, interpolated, log_discount
from varcore.portfolio.market.conventions import YIELDS, Conventions
from varcore.portfolio.market.daycount import DAYS_PER_YEAR

_TERM = re.compile(r"[a-z_ ]*?(\d+(?:[.,]\d+)?)[ _-]*([a-z]*)\.?")
_PER_YEAR = {
    **dict.fromkeys(("", "y", "yr", "yrs", "year", "years", "a", "ano", "anos"), 1.0),
    **dict.fromkeys(("m", "mo", "mos", "month", "months", "mes", "meses"), 12.0),
    **dict.fromkeys(("w", "wk", "week", "weeks"), 52.0),
    **dict.fromkeys(("du", "bd"), 252.0),
}
_DAYS = ("d", "day", "days", "dia", "dias")
_SEPARATOR = ": "
_LOWEST, _HIGHEST = -20.0, 500.0


@dataclass(frozen=True, eq=False)
class Curve:
    """Vertices by ascending term. `levels` is the log of an index of each vertex's zero-coupon
    bond, whose term stays the same, so that it moves with the yield alone.

    Payments are discounted on the `grid`: the vertices, or for par yields every coupon date.
    """

    conventions: Conventions
    terms: Floats
    rates: pd.DataFrame  # decimal zero rates, with gaps filled from the same day's neighbours
    levels: pd.DataFrame
    grid: Floats
    grid_rates: pd.DataFrame
    notes: tuple[str, ...]

    @classmethod
    def of(cls, yields: pd.DataFrame, conventions: Conventions, name: str = "") -> Self:
        """From yields in percent: a row per date, and a column per term."""
        yields, compounding = yields.infer_objects(), conventions.compounding
        term_of, notes = _vertices(yields, conventions.day_count)
        terms, table = np.array(list(term_of.values())), _checked(yields[list(term_of)])
        quotes = table.to_numpy() / 100
        filled = _across(quotes, terms)
        # Filling changes, not levels, keeps a vertex from jumping on the day its quotes begin.
        changes = _across(np.diff(quotes, axis=0), terms)
        moved = filled[:-1] + np.where(np.isnan(changes), np.diff(filled, axis=0), changes)
        grid, on_grid, rates = terms, filled, filled
        if per_year := YIELDS[conventions.yields]:
            grid, on_grid = bootstrap(filled, terms, per_year, compounding)
            rates = interpolated(on_grid, grid, terms)
            moved = interpolated(bootstrap(moved, terms, per_year, compounding)[1], grid, terms)
        before, after = (log_discount(each, terms, compounding) for each in (rates[:-1], moved))
        levels = np.vstack([np.zeros(len(terms)), (after - before).cumsum(axis=0)])
        if gaps := [f"{term} ({count:,})" for term, count in table.isna().sum().items() if count]:
            notes.append(
                "Where a vertex has no yield, it follows its neighbours on the same day. Dates "
                f"filled: {listed(gaps)}."
            )
        names = [headed(name, term) for term in table.columns]
        zeros, index = (pd.DataFrame(each, table.index, names) for each in (rates, levels))
        return cls(
            conventions, terms, zeros, index, grid, pd.DataFrame(on_grid, table.index), tuple(notes)
        )

    def log_moves(self, date: pd.Timestamp, change: float) -> Floats:
        """Of each vertex's bond, were its zero rate to change on that date."""
        (rates,), compounding = as_of(self.rates, pd.Index([date])), self.conventions.compounding
        after, before = (log_discount(r, self.terms, compounding) for r in (rates + change, rates))
        return after - before


def as_of(table: pd.DataFrame, dates: pd.Index) -> Floats:
    """The latest row on each date, or before any the first."""
    return table.to_numpy()[np.maximum(table.index.searchsorted(dates, "right") - 1, 0)]


def headed(curve: str, term: object) -> str:
    """One table holds all of a book's curves: a named curve's columns are headed `real: 5 Yr`."""
    return f"{curve}{_SEPARATOR}{term}" if curve else str(term)


def joined(curves: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    parts = [
        _dated(yields).rename(columns=partial(headed, name)) for name, yields in curves.items()
    ]
    return pd.concat(parts, axis=1, sort=True)


def split(yields: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The inverse of `joined`."""
    parts = [str(label).rpartition(_SEPARATOR) for label in yields.columns]
    owners, terms = np.array([part[0] for part in parts]), np.array([part[2] for part in parts])
    if not any(owners):
        return {"": yields}
    return {
        name: yields.loc[:, owners == name].set_axis(terms[owners == name].tolist(), axis=1)
        for name in dict.fromkeys(owners.tolist())
    }


def term_in_years(label: object, day_count: str) -> float | None:
    """The term that a heading such as `3 Mo`, `10y`, `DGS10`, `252 du` or `0.5` names."""
    match = _TERM.fullmatch(str(label).strip().lower().replace("ê", "e"))
    if match is None or str(label).lower().startswith(("column", "unnamed")):
        return None
    per_year = DAYS_PER_YEAR[day_count] if match[2] in _DAYS else _PER_YEAR.get(match[2])
    return float(match[1].replace(",", ".")) / per_year if per_year else None


def _vertices(yields: pd.DataFrame, day_count: str) -> tuple[dict[object, float], list[str]]:
    by_term: dict[float, object] = {}
    skipped = []
    for label, column in yields.items():
        term = term_in_years(label, day_count)
        if not term or column.dtype.kind not in "fi" or column.count() < 2:
            skipped.append(quoted(label))
        elif term > MAX_YEARS:
            raise InputError(
                f"The curve's column {quoted(label)} would be a term of {term:g} years. Add its "
                "unit to each heading, as in 126 du, 6 Mo or 10 Yr."
            )
        elif term in by_term:
            raise InputError(
                f"The curve's columns {quoted(by_term[term])} and {quoted(label)} have the same "
                "term. Keep one."
            )
        else:
            by_term[term] = label
    if not by_term:
        raise InputError(
            "No column of the curve holds yields for a term. Head each column with its term, as "
            "in 3 Mo, 2 Yr or 252 du, and give the yields in percent."
        )
    left_out = f"The curve leaves out {listed(skipped)}, for want of a term or of yields."
    return {by_term[term]: term for term in sorted(by_term)}, [left_out] * bool(skipped)


def _dated(yields: pd.DataFrame) -> pd.DataFrame:
    """With one row a date."""
    if yields.index.inferred_type in ("date", "datetime"):
        yields = yields.set_axis(pd.to_datetime(yields.index, errors="coerce"))
    if not isinstance(yields.index, pd.DatetimeIndex) or yields.index.hasnans:
        raise InputError("The curve needs a date on each row. Index the yields by date.")
    table = yields.dropna(how="all").sort_index()
    table.index = table.index.tz_localize(None).normalize().as_unit("ns")
    table = table[~table.reset_index().duplicated().to_numpy()]
    if repeats := int(table.index.duplicated().sum()):
        first = table.index[table.index.duplicated()][0]
        raise InputError(
            f"The curve gives different yields for the same date in {counted(repeats, 'row')}, "
            f"first on {first:%Y-%m-%d}. Keep one row per date."
        )
    return table


def _checked(yields: pd.DataFrame) -> pd.DataFrame:
    table = _dated(yields.astype(float))
    wild = ((table < _LOWEST) | (table > _HIGHEST)).to_numpy()
    if wild.any():
        row, column = np.argwhere(wild)[0]
        raise InputError(
            f"The curve has a yield of {table.iat[row, column]:g}% for {table.columns[column]} on "
            f"{table.index[row]:%Y-%m-%d}. Give yields in percent, as 4.25."
        )
    return table


def _across(values: Floats, terms: Floats) -> Floats:
    """Each row's gaps filled: linear in the term, and flat beyond the ends."""
    filled, missing = values.copy(), np.isnan(values)
    for row in np.flatnonzero(missing.any(axis=1) & ~missing.all(axis=1)):
        known = ~missing[row]
        filled[row] = np.interp(terms, terms[known], values[row, known])
    return filled
