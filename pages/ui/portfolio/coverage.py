"""Which prices each line was matched to, and how much history it has. Any match can be changed."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from pages.ui.controls import bound
from pages.ui.portfolio.draft import draft, set_terms, typed_holdings
from pages.ui.portfolio.measured import Measured
from varcore.portfolio.market.matching import to_leave_out
from varcore.presentation.coverage import HISTORY_RULES, matches_table

_TALLEST = 12


def draw(measured: Measured | None) -> None:
    holdings, column = typed_holdings(), st.column_config
    table = matches_table(holdings, measured.book if measured else None)
    st.markdown(
        "Where each line's prices come from. Edit **Ticker**, **Proxy** or **Leave out** to change "
        "that; a saved workspace keeps your choices."
    )
    columns: dict[str, Any] = {
        "Line": column.TextColumn(pinned=True),
        "Name": column.TextColumn() if table["Name"].any() else None,
        "Ticker": column.TextColumn(help="Whose prices are used. Type another to correct it."),
        "Proxy": column.TextColumn(
            help="A ticker or a column that moves like this line, for the days on which it has no "
            "price. Without one, the other assets stand in."
        ),
        "Value": measured.money_column("Value") if measured else None,
    }
    key = f"matches_{hash(holdings)}"
    lines = table["Line"].tolist()
    st.data_editor(
        table,
        column_config=columns,
        column_order=["Line", "Name", "Value", "History", "Ticker", "Proxy", "Leave out"],
        disabled=["Line", "Name", "Value", "History"],
        hide_index=True,
        height="content" if len(table) <= _TALLEST else 36 * (_TALLEST + 1),
        placeholder="",
        key=key,
        on_change=lambda: correct(lines, st.session_state[key]["edited_rows"]),
        alt="Each position's prices and history",
    )
    st.selectbox(
        "Where histories differ",
        HISTORY_RULES,
        format_func=HISTORY_RULES.__getitem__,
        help="A missing return is filled with beta times the proxy's, plus one of the asset's own "
        "past residuals. Synchronising allows for markets that close at different hours.",
        width=300,
        **bound("history", holdings.history, lambda rule: set_terms(history=rule)),
    )


def correct(lines: list[str], edits: Mapping[Any, Mapping[str, Any]]) -> None:
    terms = draft().terms
    symbols, proxies = dict(terms.symbols), dict(terms.proxies)
    left_out = set(to_leave_out(terms))
    for place, cells in edits.items():
        line = lines[int(place)]
        for label, chosen in (("Ticker", symbols), ("Proxy", proxies)):
            if label in cells:
                chosen.pop(line, None)
                if text := (cells[label] or "").strip():
                    chosen[line] = text
                    left_out.discard(line)
        if "Leave out" in cells:
            left_out = left_out | {line} if cells["Leave out"] else left_out - {line}
    set_terms(
        symbols=tuple(symbols.items()),
        proxies=tuple(proxies.items()),
        leave_out=tuple(sorted(left_out)),
    )
