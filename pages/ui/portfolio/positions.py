"""The table of positions, and the quick ways to fill it."""

from collections.abc import Callable, Sequence

import streamlit as st

from pages.ui import show
from pages.ui.controls import bound
from pages.ui.portfolio.draft import draft, restore_book, set_terms, terms_for
from pages.ui.portfolio.sheets import UNITS, position_row
from pages.ui.portfolio.statement import receive
from pages.ui.sources import current_prices
from varcore.data.tables.labels import CURRENCIES
from varcore.portfolio.example import EXAMPLE, equal_weights
from varcore.portfolio.holdings import MAX_SIZE, Position

_AUTOMATIC = "Automatic"


def draw() -> None:
    sheet, column = draft().positions, st.column_config
    columns = {
        "Asset": column.TextColumn(
            required=True, help="A column of the loaded data, a ticker, a sample, or cash."
        ),
        "Size": column.NumberColumn(required=True, format="localized", help="Negative is short."),
        "Unit": column.SelectboxColumn(
            options=[label for label, _ in UNITS.values()],
            default="Amount",
            required=True,
            help="An amount is in the position's own currency. A weight is of the portfolio's "
            "value.",
        ),
        "Currency": column.TextColumn(
            max_chars=3, help="Leave it empty to take the prices' own, or else the base currency."
        ),
    }
    sheet.draw(columns, ["Size"])
    with st.container(horizontal=True, gap="xsmall"):
        _paste()
        _upload()
        _start_over()
        _terms()
    if sheet.notes:
        st.caption(show.worded(" ".join(sheet.notes)))


def currency_box(label: str, code: str, change: Callable[[str], None], help: str) -> None:
    st.selectbox(
        label,
        [_AUTOMATIC, *sorted({*CURRENCIES, code} - {""})],
        accept_new_options=True,
        help=help,
        **bound(label, code or _AUTOMATIC, lambda new: change("" if new == _AUTOMATIC else new)),
    )


def _paste() -> None:
    sheet = draft().positions

    def take() -> None:
        sheet.attempt(lambda: receive(st.session_state["pasted_positions"], "the list"))

    opener = st.popover("Paste", icon=":material/content_paste:", key=f"paste_{sheet.edition}")
    with opener, st.form("paste_positions", border=False, width=340):
        st.text_area(
            "Tickers and amounts",
            placeholder="AAPL 600k\nXOM -200,000\nSAP.DE 500 shares\nEUR 100k",
            height=160,
            key="pasted_positions",
            help="One position a line, or cells copied from a spreadsheet. 25% is a weight.",
        )
        st.form_submit_button("Use these positions", type="primary", on_click=take)


def _upload() -> None:
    sheet = draft().positions
    with st.popover("Upload", icon=":material/upload:", key=f"upload_list_{sheet.edition}"):
        sheet.file_box(
            "File of positions",
            receive,
            "As your broker, custodian or fund house exports it. You see what was read first.",
        )


def _start_over() -> None:
    assets, sheet = current_prices().assets, draft().positions
    with st.popover("Start over", icon=":material/restart_alt:", key=f"over_{sheet.edition}"):
        st.button(
            "Equal weights in the loaded data",
            on_click=lambda: _replace(equal_weights(assets)),
            width="stretch",
        )
        st.button(
            "The example", on_click=restore_book, args=(EXAMPLE, draft().curve), width="stretch"
        )
        st.button("No positions", on_click=_replace, args=((),), width="stretch")


def _terms() -> None:
    state = draft()
    with st.popover("Base", icon=":material/currency_exchange:"):
        currency_box(
            "Base currency",
            state.terms.base,
            lambda code: state.positions.attempt(lambda: set_terms(base=code, exchange_rates=())),
            "Results are in this currency. Automatic takes the first position's.",
        )
        st.number_input(
            "Portfolio value",
            min_value=0.01,
            max_value=MAX_SIZE,
            step=100_000.0,
            format="%.0f",
            help="What weights are shares of.",
            **bound("book_value", state.terms.value, lambda value: set_terms(value=value)),
        )


def _replace(positions: Sequence[Position]) -> None:
    state = draft()
    state.terms = terms_for(positions)
    state.positions.fill(map(position_row, positions))
