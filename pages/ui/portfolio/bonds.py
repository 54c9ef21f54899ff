"""Cash flows and bonds: their table, and where they land on the yield curves."""

import streamlit as st

from pages.ui import show
from pages.ui.portfolio import curves
from pages.ui.portfolio.draft import draft
from pages.ui.portfolio.measured import Measured
from pages.ui.portfolio.sheets import bond_row
from pages.ui.text import escape
from varcore.charts.portfolio import vertex_chart
from varcore.portfolio.example import LADDER
from varcore.portfolio.instruments.bond import COUPONS_PER_YEAR, KINDS
from varcore.portfolio.statements.bonds import read_bonds


def draw(measured: Measured | None) -> None:
    _table()
    with st.container(border=True):
        curves.draw()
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
        "Kind": column.SelectboxColumn(
            options=list(KINDS),
            default="fixed",
            help="Linked is to inflation. One of Brazil's titles has a face value of 1,000.",
        ),
        "Index": column.NumberColumn(
            format="localized", help="A linked bond's index ratio, or an NTN-B's or LFT's VNA."
        ),
        "Spread": column.NumberColumn(
            "Spread %",
            help="What a floating bond pays over the curve, or an LFT yields over Selic.",
        ),
        "Curve": column.TextColumn(help="Its name, where several could value the bond."),
        "Currency": column.TextColumn(max_chars=3, help="Leave it empty to take the curve's."),
    }
    sheet.draw(columns, ["Amount", "Coupon", "Coupons a year", "Index", "Spread"])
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
