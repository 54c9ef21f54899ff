"""Fixed cash flows and bonds: their table, the yield curve, and where they land on it."""

from dataclasses import replace
from functools import partial

import streamlit as st

from pages.ui import show
from pages.ui.controls import bound
from pages.ui.portfolio.draft import draft, set_terms
from pages.ui.portfolio.measured import Measured
from pages.ui.portfolio.positions import currency_box
from pages.ui.portfolio.sheets import bond_row
from pages.ui.text import escape
from varcore.charts.portfolio import vertex_chart
from varcore.data.source import Upload
from varcore.portfolio.example import LADDER
from varcore.portfolio.instruments.bond import COUPONS_PER_YEAR
from varcore.portfolio.market.conventions import COMPOUNDINGS, DAY_COUNTS, MAPPINGS
from varcore.portfolio.market.curve import Curve
from varcore.portfolio.statements.bonds import read_bonds
from varcore.portfolio.statements.curves import read_yields
from varcore.presentation.contributions import conventions_text

_CONVENTIONS = {
    "compounding": ("Compounding", COMPOUNDINGS, "How often the yields compound."),
    "day_count": (
        "Day count",
        DAY_COUNTS,
        "business/252 with annual compounding is Brazil's convention, on its national holidays.",
    ),
    "mapping": (
        "Mapping",
        MAPPINGS,
        "A payment is split between two vertices so as to keep its duration, or its variance.",
    ),
}


def draw(measured: Measured | None) -> None:
    left, right = st.columns([3, 2], gap="medium")
    with left:
        _table()
    with right, st.container(key="curve_box"):
        _curve()
    _conventions()
    if measured and measured.book.holdings.bonds:
        _mapping(measured)


def _table() -> None:
    sheet, column = draft().bonds, st.column_config
    columns = {
        "Name": column.TextColumn(required=True),
        "Amount": column.NumberColumn(
            required=True, format="localized", help="The face value. Negative is owed or short."
        ),
        "Maturity": column.TextColumn(required=True, help="Years (2.5), or a date (2030-05-15)."),
        "Coupon": column.NumberColumn(
            "Coupon %", default=0.0, help="A year. Zero makes it a single cash flow."
        ),
        "Coupons a year": column.SelectboxColumn(
            "Per year", options=COUPONS_PER_YEAR, default=2, help="Coupons a year."
        ),
    }
    sheet.draw(columns, ["Amount", "Coupon", "Coupons a year"])
    with st.container(horizontal=True, gap="xsmall"):
        with st.popover("Upload bonds", icon=":material/upload:", key=f"bond_list_{sheet.edition}"):
            sheet.file_box(
                "File of bonds",
                _take_bonds,
                "Columns headed amount and maturity, and perhaps name, coupon and frequency.",
            )
        st.button("Example ladder", on_click=lambda: sheet.fill(map(bond_row, LADDER)))
        st.button("No bonds", on_click=sheet.fill, args=((),), disabled=not sheet.rows)
    if sheet.notes:
        st.caption(escape(" ".join(sheet.notes)))


def _curve() -> None:
    state = draft()
    state.bonds.file_box(
        "History of yields",
        _take_curve,
        "A row per date and a column per term (3 Mo, 2 Yr, 252 du), in percent.",
    )
    if state.curve:
        st.caption(escape(f"Using {state.curve.name}."))
    else:
        st.caption("Bonds are valued on a yield curve, such as the US Treasury's daily file.")


def _conventions() -> None:
    state = draft()
    conventions = state.terms.conventions

    def change(name: str, value: str) -> None:
        state.bonds.attempt(
            lambda: set_terms(conventions=replace(state.terms.conventions, **{name: value}))
        )

    with st.container(horizontal=True):
        for name, (label, choices, help) in _CONVENTIONS.items():
            chosen = bound(name, getattr(conventions, name), partial(change, name))
            st.selectbox(label, choices, help=help, **chosen)
        currency_box(
            "Currency",
            conventions.currency,
            partial(change, "currency"),
            "The bonds' currency. Automatic takes the base.",
        )
    st.caption(conventions_text(conventions))


def _mapping(measured: Measured) -> None:
    book, mapped = measured.book, measured.book.mapped_flows()
    st.markdown("**Where the payments land on the curve.** Their VaR is part of the total above.")
    show.chart(vertex_chart(mapped, book.currency), "vertex_chart", alt="Present value by vertex")
    table = mapped.loc[:, mapped.any()].rename_axis("Bond")
    table.insert(0, "Present value", book.exposures, allow_duplicates=True)
    show.table(table, column_config={name: measured.money_column(name) for name in table})


def _take_bonds(content: bytes, name: str) -> None:
    bonds, notes = read_bonds(content, name)
    draft().bonds.fill(map(bond_row, bonds), notes)


def _take_curve(content: bytes, name: str) -> None:
    """It is checked here, so that a bad file does not replace a good one."""
    state, upload = draft(), Upload(name, content)
    yields, notes = read_yields(upload)
    Curve.of(yields, state.terms.conventions)
    state.curve, state.bonds.notes = upload, tuple(notes)
