"""A click on a violation, and what it opens."""

import numpy as np
import streamlit as st

from pages.ui import show
from pages.ui.scripts import component
from pages.ui.text import escape
from varcore.cases.job import Job
from varcore.charts.theme import axis_values
from varcore.forecasting.results import Backtest

# Plotly's own selection takes the point under the pointer to the pixel, and is lost on a redraw.
_listener = component("violation-clicks")


@st.fragment
def story(run: Backtest, job: Job) -> None:
    _listener(key="violation_clicks", height=0, on_day_change=_clicked)
    if (day := st.session_state.get("violation_day")) is None:
        return
    places = np.flatnonzero(run.forecasts["violation"])
    days = [str(one) for one in axis_values(run.forecasts["target"].iloc[places])]
    if day in days:
        with st.container(border=True, key="violation"), show.boundary():
            _draw(run, job, int(places[days.index(day)]), days, days.index(day))


def _draw(run: Backtest, job: Job, place: int, days: list[str], at: int) -> None:
    # Not on the way to the first chart.
    from varcore.charts.portfolio import pnl_chart
    from varcore.presentation.violation import Violation

    found = Violation.of(run, job, place)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{found.title}**: violation {at + 1:,} of {len(days):,}", width="stretch")
        for label, to in (("Earlier", at - 1), ("Later", at + 1)):
            there = 0 <= to < len(days)
            st.button(label, on_click=_open, args=(days[to * there],), disabled=not there)
        st.button("Close", on_click=_open, args=(None,))
    st.markdown(escape(" ".join(found.sentences)))
    show.warnings(found.doubts, "violation_remedy")
    if found.positions is not None:
        show.chart(pnl_chart(found.positions, job.currency), "who_lost", "Each position's result")


def _clicked() -> None:
    _open(str(st.session_state["violation_clicks"].get("day")))


def _open(day: str | None) -> None:
    st.session_state["violation_day"] = day
