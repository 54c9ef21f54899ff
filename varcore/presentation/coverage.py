"""Where each position's prices come from, for people."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from varcore.data.frequency import PERIOD_NAMES
from varcore.data.wording import counted, day
from varcore.portfolio.coverage import FILLED, LEFT_OUT, OWN, PROXY
from varcore.portfolio.holdings import CASH, Holdings
from varcore.portfolio.market.matching import to_leave_out
from varcore.portfolio.portfolio import Portfolio

HISTORY_RULES = {
    "filled": "Fill what is missing",
    "synchronised": "Fill, and synchronise the closes",
    "common": "Only the dates that all share",
}


def matches_table(asked: Holdings, book: Portfolio | None) -> pd.DataFrame:
    """A row per line but cash, those that need attention first. `asked` has the user's choices."""
    symbols, proxies = dict(asked.symbols), dict(asked.proxies)
    table = pd.DataFrame(
        [
            (p.asset, p.name, symbols.get(p.asset, ""), proxies.get(p.asset, ""))
            for p in asked.positions
        ],
        columns=["Line", "Name", "Ticker", "Proxy"],
    )
    table["Leave out"] = table["Line"].isin(to_leave_out(asked))
    table["Value"], table["History"], rank = np.nan, "", np.zeros(len(table))
    if book is not None:
        coverage, period = _as_given(book), PERIOD_NAMES[book.frequency]
        lines = zip(book.valuation.factors.matching.lines, table["Ticker"], strict=True)
        table["Ticker"] = [line.own or typed for line, typed in lines]
        table["Value"] = coverage["exposure"].to_numpy()
        table["History"] = [history_text(row, period) for row in coverage.to_dict("records")]
        far = {name for note in book.notes if note.kind == "far price" for name in note.assets}
        doubted = table["Ticker"].isin(far).to_numpy()
        table.loc[doubted, "History"] = "The price is far from the statement's"
        rank = coverage["status"].map({LEFT_OUT: 3, PROXY: 2, FILLED: 1}).fillna(0) + 4 * doubted
    table = table.iloc[np.argsort(-np.asarray(rank), kind="stable")]
    return table[table["Line"].str.lower() != CASH].reset_index(drop=True)


def gaps_table(book: Portfolio) -> pd.DataFrame | None:
    """The positions that do not rest on their own history alone, largest first."""
    coverage, period = book.coverage, PERIOD_NAMES[book.frequency]
    lacking = coverage[coverage["status"] != OWN].sort_values("exposure", key=abs, ascending=False)
    history = [history_text(row, period) for row in lacking.to_dict("records")]
    return lacking[["exposure"]].assign(history=history) if history else None


def _as_given(book: Portfolio) -> pd.DataFrame:
    """The positions' rows of the coverage, which has those that are left out last."""
    coverage = book.coverage
    is_out = coverage["status"].to_numpy() == LEFT_OUT
    kept, out = iter(np.flatnonzero(~is_out)), iter(np.flatnonzero(is_out))
    lines = book.valuation.factors.matching.lines
    return coverage.iloc[[next(out if line.left_out else kept) for line in lines]]


def history_text(row: Mapping[Any, Any], period: str) -> str:
    """From a row of `Portfolio.coverage`."""
    if row["status"] == LEFT_OUT:
        return f"Left out: {row['reason']}"
    if row["status"] == PROXY:
        return f"Moves as {row['source']}"
    own = f"Own, {day(row['first'])} to {day(row['last'])}" if row["quotes"] else "Own"
    if row["status"] != FILLED:
        return own
    beta = "" if pd.isna(row["beta"]) else f", beta {row['beta']:.2f}"
    filled = f"{counted(row['filled'], period)} filled from {row['source']}{beta}"
    return f"{counted(row['quotes'], 'quote')}; {filled}"
