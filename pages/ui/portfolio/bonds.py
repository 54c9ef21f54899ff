"""Cash flows and bonds: their table, and where they land on the yield curves."""

from functools import partial
from typing import Any

import streamlit as st

from pages.ui import show
from pages.ui.portfolio import curves
from pages.ui.portfolio.draft import draft
from pages.ui.portfolio.measured import Measured
from pages.ui.portfolio.sheets import bond_row
from pages.ui.text import escape
from varcore.charts.portfolio import vertex_chart
from varcore.notes import warnings_in
from varcore.portfolio.example import LADDER
from varcore.portfolio.instruments.bond import COUPONS_PER_YEAR, KINDS
from varcore.portfolio.statements.answers import NAMES
from varcore.portfolio.statements.bonds import read_bonds
from varcore.presentation.statements import answer_label

_LAST_FILE = "bond_file"
_MOST_ANSWERS = 12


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
    _answers()
    with st.container(horizontal=True, gap="xsmall"):
        with st.popover("Upload bonds", icon=":material/upload:", key=f"bond_list_{sheet.edition}"):
            sheet.file_box(
                "File of bonds",
                _take_bonds,
                "Columns headed amount and maturity, and perhaps name, coupon and frequency.",
            )
        st.button("Example ladder", on_click=lambda: sheet.fill(map(bond_row, LADDER)))
        st.button("No bonds", on_click=sheet.fill, args=((),), disabled=not sheet.rows)
    show.warnings(sheet.notes, "bond_remedy")
    if remarks := [note for note in sheet.notes if note not in warnings_in(sheet.notes)]:
        st.caption(escape(" ".join(remarks)))


def _mapping(measured: Measured) -> None:
    book, mapped = measured.book, measured.book.mapped_flows()
    st.markdown("**Where the payments land on the curve.** Their VaR is part of the total above.")
    show.chart(vertex_chart(mapped, book.currency), "vertex_chart", alt="Present value by vertex")
    table = mapped.loc[:, mapped.any()].rename_axis("Bond")
    table.insert(0, "Present value", book.exposures, allow_duplicates=True)
    show.table(table, column_config={name: measured.money_column(name) for name in table})


def _take_bonds(content: bytes, name: str, answers: tuple[tuple[str, Any], ...] = ()) -> None:
    st.session_state[_LAST_FILE] = content, name, answers
    several = {key: [v for k, v in answers if k == key] for key in ("roles", "short")}
    bonds, notes = read_bonds(content, name, **(dict(answers) | several))
    draft().bonds.fill(map(bond_row, bonds), notes)
    del st.session_state[_LAST_FILE]


def _answers() -> None:
    """A button for each answer to the reader's question about the last file."""
    sheet, last = draft().bonds, st.session_state.get(_LAST_FILE)
    if last is None or sheet.fault is None or sheet.fault.option not in NAMES:
        return
    (content, name, given), option = last, str(sheet.fault.option)
    with st.container(horizontal=True):
        for place, choice in enumerate(sheet.fault.choices[:_MOST_ANSWERS]):
            again = partial(_take_bonds, content, name, (*given, (option, choice)))
            label = escape(answer_label(option, choice))
            st.button(label, f"bond_answer_{place}", on_click=sheet.attempt, args=(again,))
