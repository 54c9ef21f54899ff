"""A history of yields, and the zero-coupon bonds at its vertices."""

import re
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from varcore.arrays import Floats
from varcore.data.wording import counted, listed, quoted
from varcore.errors import InputError
from varcore.portfolio.holdings import MAX_YEARS, Conventions
from varcore.portfolio.market.daycount import DAYS_PER_YEAR

_TERM = re.compile(r"[a-z_ ]*?(\d+(?:[.,]\d+)?)[ _-]*([a-z]*)\.?")
_PER_YEAR = {
    **dict.fromkeys(("", "y", "yr", "yrs", "year", "years", "a", "ano", "anos"), 1.0),
    **dict.fromkeys(("m", "mo", "mos", "month", "months", "mes", "meses"), 12.0),
    **dict.fromkeys(("w", "wk", "week", "weeks"), 52.0),
    **dict.fromkeys(("du", "bd"), 252.0),
}
_DAYS = ("d", "day", "days", "dia", "dias")
_LOWEST, _HIGHEST = -20.0, 500.0


@dataclass(frozen=True, eq=False)
class Curve:
    """Vertices by ascending term. `levels` is the log of an index of each vertex's zero-coupon
    bond, whose term stays the same, so that it moves with the yield alone."""

    terms: Floats
    rates: pd.DataFrame  # decimal zero rates, with gaps filled from the same day's neighbours
    levels: pd.DataFrame
    notes: tuple[str, ...]

    @classmethod
    def of(cls, yields: pd.DataFrame, conventions: Conventions) -> Self:
        """From yields in percent: a row per date, and a column per term."""
        yields = yields.infer_objects()
        term_of, notes = _vertices(yields, conventions.day_count)
        terms, table = np.array(list(term_of.values())), _checked(yields[list(term_of)])
        quotes = table.to_numpy() / 100
        rates = _across(quotes, terms)
        # Filling changes, not levels, keeps a vertex from jumping on the day its quotes begin.
        changes = _across(np.diff(quotes, axis=0), terms)
        changes = np.where(np.isnan(changes), np.diff(rates, axis=0), changes)
        before = log_discount(rates[:-1], terms, conventions.compounding)
        returns = log_discount(rates[:-1] + changes, terms, conventions.compounding) - before
        levels = np.vstack([np.zeros(len(terms)), returns.cumsum(axis=0)])
        if gaps := [f"{name} ({count:,})" for name, count in table.isna().sum().items() if count]:
            notes.append(
                "Where a vertex has no yield, it follows its neighbours on the same day. Dates "
                f"filled: {listed(gaps)}."
            )
        names = [str(name) for name in table.columns]
        rate_table, level_table = (pd.DataFrame(x, table.index, names) for x in (rates, levels))
        return cls(terms, rate_table, level_table, tuple(notes))


def log_discount(rates: Floats, years: Floats, compounding: str) -> Floats:
    if compounding == "continuous":
        return -rates * years
    times = 2 if compounding == "semiannual" else 1
    return -times * years * np.log1p(rates / times)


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


def _checked(yields: pd.DataFrame) -> pd.DataFrame:
    if yields.index.inferred_type in ("date", "datetime"):
        yields = yields.set_axis(pd.to_datetime(yields.index, errors="coerce"))
    if not isinstance(yields.index, pd.DatetimeIndex) or yields.index.hasnans:
        raise InputError("The curve needs a date on each row. Index the yields by date.")
    table = yields.astype(float).dropna(how="all").sort_index()
    table.index = table.index.tz_localize(None).normalize().as_unit("ns")
    table = table[~table.reset_index().duplicated().to_numpy()]
    if repeats := int(table.index.duplicated().sum()):
        first = table.index[table.index.duplicated()][0]
        raise InputError(
            f"The curve gives different yields for the same date in {counted(repeats, 'row')}, "
            f"first on {first:%Y-%m-%d}. Keep one row per date."
        )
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
