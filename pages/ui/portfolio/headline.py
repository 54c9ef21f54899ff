"""The portfolio's VaR and size, beside its positions."""

import streamlit as st

from pages.ui import show
from pages.ui.choices import choose, current_case
from pages.ui.compute import current_forecast
from pages.ui.portfolio.draft import draft, try_again
from pages.ui.portfolio.measured import Measured, card
from pages.ui.text import escape
from pages.ui.workspace.reports import report_button
from varcore.methods.naming import method_name
from varcore.notes import INFO
from varcore.portfolio.coverage import LEFT_OUT
from varcore.presentation.cards import outlook_cards
from varcore.presentation.formats import date_text
from varcore.presentation.outlook import Outlook


def figures(measured: Measured) -> tuple[str, ...]:
    """Returns the forecast's notes."""
    book, job = measured.book, measured.job
    forecast = current_forecast(job)
    outlook = Outlook.of(forecast, currency=book.currency)
    with st.container(horizontal=True):
        for label, share, amount, reading in outlook_cards(outlook, job):
            card(label, amount, f"**{share}** of the gross exposure. {reading}")
    st.markdown(
        f"Gross exposure **{measured.money(book.gross)}**, net value "
        f"**{measured.money(book.net)}**, as of {date_text(forecast.origin)}. "
        f"Method: {escape(method_name(job.method))}.",
        help="Gross is longs plus shorts, without cash in the base currency. Net is longs less "
        "shorts, with all cash.",
    )
    left_out = [n for n in forecast.notes if n.kind == LEFT_OUT and n.severity == INFO]
    if outlook.coverage:
        with st.container(key="coverage"):
            said = escape(" ".join([outlook.coverage, *left_out]))
            st.markdown(f"{said} The **Prices** tab has each line.")
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        report_button(job, outlook)
        if draft().unreachable:
            st.button("Try again", icon=":material/refresh:", on_click=try_again)
        if current_case().portfolio:
            show.link("risk", "See how this VaR has fared", "monitoring")
        else:
            st.button(
                "Use this portfolio on every page",
                icon=":material/done_all:",
                type="tertiary",
                on_click=choose,
                kwargs={"portfolio": True},
            )
    return tuple(
        note for note in (*outlook.notes(), *job.notes) if note not in (outlook.coverage, *left_out)
    )
