"""What moves the portfolio's value, and what past moves would do to it."""

from collections.abc import Callable, Hashable
from typing import TypeVar

import streamlit as st

from pages.ui import show
from pages.ui.compute import cached, current_forecast
from pages.ui.portfolio.measured import Measured
from pages.ui.text import escape
from varcore.charts import sensitivities as charts
from varcore.charts.portfolio import pnl_chart
from varcore.portfolio.analysis.sensitivities import past_pnl
from varcore.presentation import sensitivities as words
from varcore.presentation.formats import period_name

Result = TypeVar("Result")

_TOGETHER = "All together"
_WORST = 10


def draw(measured: Measured) -> None:
    book = measured.book
    views = (
        {"Prices and volatility": _greeks} if len(_kept(measured, "greeks", book.greeks)) else {}
    )
    views |= {"Yields": _yields} if len(_kept(measured, "dv01", book.dv01)) else {}
    views["Distribution of the P&L"] = _distribution
    view = st.segmented_control(
        "View",
        list(views),
        default=next(iter(views)),
        required=True,
        label_visibility="collapsed",
        key=f"sensitivity_view_{len(views)}_{next(iter(views))}",
        persist_state="session",
    )
    views[view](measured)


def _greeks(measured: Measured) -> None:
    book, period = measured.book, period_name(measured.book.frequency)
    greeks = words.largest_first(_kept(measured, "greeks", book.greeks))
    st.markdown(escape(words.greeks_reading(greeks, book.currency, period)))
    columns = {name: measured.money_column(name.capitalize()) for name in greeks}
    show.table(greeks.rename_axis("Underlying"), column_config=columns)
    st.caption(words.greeks_legend(period))
    choices = [*greeks.index, *[_TOGETHER] * (len(greeks) > 1)]
    name = st.selectbox("Move the price of", choices, key="heat_underlying", width=260)
    underlying = None if name == _TOGETHER else name
    grid = _kept(measured, ("heat map", name), lambda: book.heat_map(underlying))
    figure = charts.heat_map_chart(grid, underlying, book.currency)
    show.chart(figure, "heat_map", alt="Gain or loss by change of price and of volatility")
    st.caption(escape(words.heat_map_reading(grid, book.currency)))


def _yields(measured: Measured) -> None:
    book = measured.book
    dv01 = _kept(measured, "dv01", book.dv01)
    st.markdown(escape(words.dv01_reading(dv01, book.currency)))
    show.chart(charts.dv01_chart(dv01, book.currency), "dv01_chart", alt="DV01 by vertex")


def _distribution(measured: Measured) -> None:
    book, job = measured.book, measured.job
    span, forecast = (job.case.horizon, job.window), current_forecast(job)
    pnl = _kept(measured, ("past", *span), lambda: past_pnl(book.valuation, *span))
    st.markdown(escape(words.distribution_reading(pnl, forecast, book.currency)))
    figure = charts.pnl_distribution_chart(pnl, forecast, book.currency)
    show.chart(
        figure, "pnl_distribution", alt="Gains and losses in past scenarios, with VaR and ES"
    )
    worst = _kept(measured, ("worst", *span), lambda: book.scenarios(*span, worst=_WORST))
    st.markdown(f"**Who lost in the {len(worst)} worst scenarios**")
    left, right = st.columns([2, 3], gap="medium")
    with left:
        figure = pnl_chart(words.mean_results(worst), book.currency)
        show.chart(figure, "worst_chart", alt="Each position's average result in those scenarios")
        st.caption("The average over those scenarios.")
    with right:
        table = words.worst_table(worst)
        show.table(table, column_config={name: measured.money_column(name) for name in table})


def _kept(measured: Measured, key: Hashable, work: Callable[[], Result]) -> Result:
    return cached((key, measured.book.digest), lambda _: work(), "Revaluing the portfolio")
