"""The portfolio's VaR and size, beside its positions."""

import streamlit as st

from pages.ui import show
from pages.ui.choices import choose, current_choices
from pages.ui.compute import current_forecast
from pages.ui.portfolio.measured import Measured, card
from pages.ui.text import escape
from varcore.presentation.formats import counted, date_text, level_text, percent
from varcore.presentation.outlook import Outlook


def figures(measured: Measured) -> list[str | None]:
    """Returns the forecast's notes."""
    book, settings = measured.book, measured.settings
    forecast = current_forecast(settings)
    outlook, rarity = Outlook.of(forecast, currency=book.currency), level_text(1 - settings.level)
    with st.container(horizontal=True):
        card(
            f"{'MaxVaR' if settings.method.worst_point else 'VaR'} ({measured.terms})",
            measured.money(forecast.var),
            f"**{percent(outlook.var_share)}** of the gross exposure. The loss that is passed "
            f"{rarity} of the time.",
        )
        card(
            "Expected shortfall",
            measured.money(forecast.es),
            f"**{percent(outlook.es_share)}** of the gross exposure. The mean of the worst "
            f"{rarity} of cases.",
        )
    st.markdown(
        f"Gross exposure **{measured.money(book.gross)}**, net value "
        f"**{measured.money(book.net)}**, as of {date_text(forecast.origin)}. "
        f"Method: {escape(settings.method.title)}.",
        help="Gross is longs plus shorts, without cash in the base currency. Net is longs less "
        "shorts, with all cash.",
    )
    if current_choices().portfolio:
        show.link("risk", "See how this VaR has fared", "monitoring")
    else:
        st.button(
            "Use this portfolio on every page",
            icon=":material/done_all:",
            type="tertiary",
            on_click=choose,
            kwargs={"portfolio": True},
        )
    return [*settings.notes, *forecast.notes, outlook.simulation_note]


def data_notes(measured: Measured) -> None:
    if notes := measured.book.ledger.details:
        with st.expander(f"{counted(len(notes), 'note')} on the data"):
            st.markdown("\n".join(f"- {escape(note)}" for note in notes))
