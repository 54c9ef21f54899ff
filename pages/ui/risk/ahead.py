"""Risk's look ahead."""

from functools import partial

import streamlit as st

from pages.ui import show
from pages.ui.compute import cached
from pages.ui.text import escape
from varcore.cases.job import Job
from varcore.charts.fan import fan_chart
from varcore.presentation.fan import Fan, forecasts_ahead


def fan(job: Job) -> None:
    # The level matters to the fits only through the window that it needs.
    key = job.subject.digest, job.case.method, job.case.horizon, job.window, job.shortest_window
    found = Fan.of(cached(("ahead", *key), partial(forecasts_ahead, job)), job)
    show.chart(fan_chart(found), "fan_chart", alt="The recent past, and VaR and ES at each horizon")
    st.markdown(escape(found.sentence))
    st.caption(
        "Each point is the method's own forecast for that horizon, and no path that prices will "
        "follow. Future dates ignore holidays."
    )
