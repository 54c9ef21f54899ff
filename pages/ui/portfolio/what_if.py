"""One position resized, with the risk before and after."""

import streamlit as st

from pages.ui import show
from pages.ui.portfolio.draft import current_curve, restore_book
from pages.ui.portfolio.measured import Measured, card
from pages.ui.portfolio.sheets import UNITS
from varcore.charts.portfolio import what_if_chart
from varcore.portfolio.holdings import MAX_SIZE, Position
from varcore.presentation.contributions import change_text


def draw(measured: Measured) -> None:
    book, valuation = measured.book, measured.book.valuation
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox(
            "Position to change", valuation.names, key="what_if_position", width=260
        )
        place = valuation.names.index(name)
        held = valuation.holdings.instruments[place]
        label, scale = UNITS[held.unit] if isinstance(held, Position) else (held.size_title, 1)
        now = float(f"{valuation.sizes[place] * scale:.15g}")
        size = st.number_input(
            f"New {label.lower()}",
            -MAX_SIZE,
            MAX_SIZE,
            now,
            step=abs(now) / 10 or 1.0,
            format="%.0f" if abs(now) >= 1000 else "%.2f",
            key=f"what_if_{book.digest}_{place}",
            help="Zero closes the position. To try a new one, first add it with a size of zero.",
            width=260,
        )
        changed = measured if size == now else Measured.of(book.resized({name: size / scale}))
        st.button(
            "Apply to the portfolio",
            disabled=size == now,
            on_click=restore_book,
            args=(changed.book.holdings, current_curve()),
        )
    before, after = measured.components(), changed.components()
    pairs = {
        "VaR after": (before.attrs["var"], after.attrs["var"]),
        "Expected shortfall after": (before.attrs["es"], after.attrs["es"]),
        "Gross exposure after": (book.gross, changed.book.gross),
    }
    with st.container(horizontal=True):
        for title, (old, new) in pairs.items():
            card(title, measured.money(new), change_text(old, new, book.currency))
    figure = what_if_chart(before, after, book.currency)
    show.chart(figure, "what_if_chart", alt="Each position's part of the VaR, before and after")
